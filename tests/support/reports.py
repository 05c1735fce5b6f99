"""The reports that the window would show for a few columns of numbers."""

from eigenscope.base.options import Settings
from eigenscope.figures.description import Curve
from eigenscope.framework.analysis import Context
from eigenscope.series.tool import SERIES
from support.oracle import table


def data_file(path, x, *columns, units=()):
    """An xvg file in ps, as gmx energy writes it. With `units`, the sets are named A, B, C…"""
    header = '@    xaxis  label "Time (ps)"\n'
    if units:
        header += f'@    yaxis  label "{", ".join(f"({unit})" for unit in dict.fromkeys(units))}"\n'
        header += "".join(f'@ s{i} legend "{chr(65 + i)} ({unit})"\n' for i, unit in enumerate(units))
    path.write_text(header + table(x, *columns, form="%.17g"))
    return path


def window_report(key, files, changes=None):
    """With the options where the window starts them, but for `changes`."""
    files = tuple(files) if isinstance(files, list) else (files,)
    settings = Settings.for_window(SERIES.options).changed({"data.files": files, **(changes or {})})
    return SERIES.report(key, Context(settings))


def curves(panel, style):
    return [layer for layer in panel.layers if isinstance(layer, Curve) and layer.style == style]


def said(result):
    """The text of all findings."""
    return " ".join(finding.text for finding in result.findings)
