"""Small data files, written by the test that reads them."""

from eigenscope import read_data


def read_text(folder, content, name="data.xvg", **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_data(path, **options)


def values(data):
    return [series.y.tolist() for series in data.sets]


def names(data):
    return [(series.name, series.unit) for series in data.sets]


def warnings(data):
    return [finding.text for finding in data.findings if finding.level == "warning"]


def notes(data):
    return [finding.text for finding in data.findings if finding.level == "note"]
