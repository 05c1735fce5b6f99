"""One self-contained web page with the figures, results, options and methods of several analyses."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from eigenscope.base.findings import Finding
from eigenscope.base.labels import to_html
from eigenscope.base.options import Option, declared
from eigenscope.base.specs import Choice, File, Integer, Real
from eigenscope.figures.palette import colour_of
from eigenscope.figures.printing import formula_png
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.framework.analysis import Method, Outline
from eigenscope.framework.document import Document
from eigenscope.framework.report import Report, Table
from eigenscope.version import VERSION

MOST_ROWS = 200  # of a table; its CSV file has them all
_FORMULA_DPI = 192  # shown at half that, to be sharp on any screen
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #22272e; background: white; max-width: 54em;
       margin: 2em auto; padding: 0 1.2em; overflow-wrap: anywhere }
h1 { margin-bottom: 0 } h2 { margin: 2em 0 0; border-bottom: 2px solid #0072b2 } h3 { margin: 2.2em 0 .6em }
a { color: #0072b2; text-decoration: none } .quiet, caption { color: #5c6570 }
.figure { display: block; width: 100%; max-width: 48em; margin: 0 auto }
.formula { display: block; zoom: .5; max-width: 100%; margin: 1em 0 }
.headline { border-left: 4px solid; padding-left: .7em; margin: .5em 0 }
.note, .warning { padding: .45em .8em; border-radius: 5px; margin: .5em 0; background: #eaf3f9 }
.warning { background: #fdf1dc } .scroll { overflow-x: auto }
table { border-collapse: collapse; margin: .8em 0; font-size: 13px; font-variant-numeric: tabular-nums }
caption { text-align: left; white-space: nowrap }
th, td { padding: .2em .7em; border-bottom: 1px solid #d5d9de; text-align: right; overflow-wrap: normal }
th:first-child, td:first-child { text-align: left }
pre { background: #f3f5f7; padding: .6em .8em; border-radius: 5px; white-space: pre-wrap; font-size: 13px }
@media print { h3 { break-after: avoid } nav { display: none } }
"""


@dataclass(frozen=True, eq=False)
class Section:
    document: Document  # its view is the analysis
    report: Report
    svg: bytes | None
    command: str
    files: tuple[str, ...]
    options: tuple[Option[Any], ...]  # those of the analysis that act on these data


@dataclass(frozen=True, eq=False)
class Chapter:
    """All about one document."""

    title: str
    outline: Outline
    sections: tuple[Section, ...]
    left_out: tuple[tuple[str, str], ...]  # an analysis's title, and the reason


def html_report(chapters: Sequence[Chapter]) -> str:
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Eigenscope report</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f'<h1>Analysis report</h1>\n<p class="quiet">Made with Eigenscope {VERSION}</p>\n<nav>',
    ]
    for number, chapter in enumerate(chapters, 1):
        titles = ((each.document.view, escape(each.document.analysis.title)) for each in chapter.sections)
        links = " · ".join(f'<a href="#{number}-{key}">{title}</a>' for key, title in titles)
        lines.append(f"<p><b>{escape(chapter.title)}</b><br>{links}</p>")
    lines.append("</nav>")
    for number, chapter in enumerate(chapters, 1):
        lines += _chapter(number, chapter)
    return "\n".join([*lines, "</body>\n</html>\n"])


def _chapter(number: int, chapter: Chapter) -> Iterator[str]:
    yield f'<h2>{escape(chapter.title)}</h2>\n<p class="quiet">{to_html(chapter.outline.summary)}</p>'
    if (study := chapter.outline.study) and study.all_runs[1:]:
        yield f'<p class="quiet">Systems and their runs: {escape(str(study))}</p>'
    yield from _findings(chapter.outline.findings)
    for document in (section.document for section in chapter.sections[:1]):
        inputs = declared(*document.tool.inputs)
        chosen = (
            each
            for each in inputs
            if document.settings.value(each) != each.default
            or (each in chapter.outline.automatic and each not in ReadingOptions.options)
        )
        yield _options("Input", chosen, document, chapter.outline)
    for section in chapter.sections:
        yield f'<h3 id="{number}-{section.document.view}">{escape(section.document.analysis.title)}</h3>'
        yield from _section(section, chapter.outline)
    if chapter.left_out:
        reasons = (
            f"<li><b>{escape(title)}</b>: {to_html(reason)}</li>" for title, reason in chapter.left_out
        )
        yield f"<h3>Left out</h3>\n<ul>{''.join(reasons)}</ul>"


def _section(section: Section, outline: Outline) -> Iterator[str]:
    report, analysis = section.report, section.document.analysis
    if section.svg:
        yield _image("figure", "svg+xml", section.svg, analysis.title)
    for headline in report.headlines:
        name, value, detail = map(to_html, (headline.name, headline.value, headline.detail))
        yield (
            f'<p class="headline" style="border-color: {colour_of(headline.colour)}">'
            f'{name}: <b>{value}</b> <span class="quiet">{detail}</span></p>'
        )
    yield from _findings(report.findings)
    yield from map(_table, report.tables)
    yield _options("Options", section.options, section.document, outline)
    yield from _method(analysis.method)
    if section.command:
        yield f"<pre>{escape(section.command)}</pre>"
    yield f'<p class="quiet">Files: {escape(", ".join(section.files))}</p>'


def _image(role: str, kind: str, contents: bytes, description: str) -> str:
    source = f"data:image/{kind};base64,{b64encode(contents).decode()}"
    return f'<img class="{role}" alt="{escape(description)}" src="{source}">'


def _findings(findings: Iterable[Finding]) -> Iterator[str]:
    for finding in findings:
        yield f'<p class="{finding.level}"><b>{finding.level.capitalize()}.</b> {to_html(finding.text)}</p>'


def _table(table: Table) -> str:
    cut = f" (the first {MOST_ROWS} of {len(table.rows)} rows)" if len(table.rows) > MOST_ROWS else ""
    rows = ["".join(f"<th>{to_html(name)}</th>" for name in table.columns)]
    rows += [
        "".join(f"<td>{to_html(table.text(row, column))}</td>" for column in range(len(table.columns)))
        for row in range(min(len(table.rows), MOST_ROWS))
    ]
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="scroll"><table><caption>{to_html(table.title)}{cut}</caption>\n{body}</table></div>'


def _options(heading: str, options: Iterable[Option[Any]], document: Document, outline: Outline) -> str:
    words = "; ".join(
        f"{to_html(each.spec.label)}: {to_html(_in_words(each, document, outline))}" for each in options
    )
    return f"<p><b>{heading}.</b> {words}.</p>" if words else ""


def _in_words(option: Option[Any], document: Document, outline: Outline) -> str:
    spec, value = outline.spec_of(option), document.settings.value(option)
    if value is None:
        found = outline.automatic_of(option)
        if isinstance(spec, Real) and found[-1:].isdigit() and " " not in found:
            found = f"{found} {spec.unit}".strip()
        return f"{spec.automatic} ({found})" if found else str(spec.automatic)
    if isinstance(spec, Choice):
        return spec.choices[value]
    if isinstance(spec, File):
        return ", ".join(path.name for path in (value if isinstance(value, tuple) else (value,))) or "none"
    if isinstance(spec, Integer | Real):
        text = spec.text(value)
        return text if " " in text else f"{text} {spec.unit}".strip()  # a short time brings its own unit
    return spec.text(value)


def _method(method: Method) -> Iterator[str]:
    yield f"<p><b>Methods.</b> {to_html(method.sentence)} Eigenscope {VERSION} was used.</p>"
    if method.papers:
        yield f'<ul class="quiet">{"".join(f"<li>{escape(paper)}</li>" for paper in method.papers)}</ul>'
    yield f"<details><summary>How to read this</summary>\n<p>{to_html(method.reading)}</p>"
    for formula in method.formulas:
        yield _image("formula", "png", formula_png(formula, colour_of(None), _FORMULA_DPI), formula)
    yield "</details>"
