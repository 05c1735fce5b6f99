"""The manual's pages as HTML, and where in them each analysis is explained."""

import re
from collections import Counter
from dataclasses import dataclass
from html import escape
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

from eigenscope.framework.document import Document
from eigenscope_resources import MANUAL

FRONT_PAGE = MANUAL / "README.md"
# Under a heading, this names the tabs that the section explains: "msd", or "pca/compare" for one tool's.
_TABS = re.compile(r"^#+ (.*)\n<!-- tabs: (.*) -->", re.MULTILINE)


@dataclass(frozen=True)
class Place:
    page: Path
    anchor: str = ""


@dataclass(frozen=True)
class Page:
    html: str
    pictures: dict[str, Path]  # by the address that `html` gives them
    formulas: dict[str, str]  # likewise, in mathtext


def contents() -> dict[str, Path]:
    """The pages by title, in the order of the front page's table."""
    table = FRONT_PAGE.read_text(encoding="utf-8").partition("## Manual")[2]
    links = re.findall(r"\[([^]]+)\]\((docs/[\w-]+\.md)\)", table)
    return {"Eigenscope": FRONT_PAGE} | {title[0].upper() + title[1:]: MANUAL / name for title, name in links}


def place_of(document: Document | None) -> Place:
    """The section on the visible analysis. One that has none yet still has its entry in analyses.md."""
    if document is None:
        return Place(FRONT_PAGE)
    places = {
        tab: Place(page, _anchor(heading))
        for page in contents().values()
        for heading, tabs in _TABS.findall(page.read_text(encoding="utf-8"))
        for tab in tabs.split()
    }
    generated = Place(MANUAL / "docs" / "analyses.md", _anchor(document.analysis.title))
    return places.get(f"{document.tool.key}/{document.view}") or places.get(document.view, generated)


def read_page(page: Path) -> Page:
    tokens, pictures, formulas = _tokens(page), dict[str, Path](), dict[str, str]()
    for token in tokens:
        if token.type == "fence" and token.info == "math":
            formulas[address := f"formula:{len(formulas)}"] = token.content.strip()
            token.type, token.content = "html_block", f'<p><img src="{escape(address)}"></p>'
        for picture in (child for child in token.children or () if child.type == "image"):
            pictures[address := f"picture:{len(pictures)}"] = page.parent / str(picture.attrs["src"])
            picture.attrs["src"] = address
    parser = _parser()
    html = parser.renderer.render(tokens, parser.options, {})
    return Page(html.replace("\n</code></pre>", "</code></pre>"), pictures, formulas)


def _parser() -> MarkdownIt:
    return MarkdownIt("commonmark").enable("table")


def _tokens(page: Path) -> list[Token]:
    """With the anchors that GitHub gives to headings, so that the same links work in both."""
    tokens, seen = _parser().parse(page.read_text(encoding="utf-8")), Counter[str]()
    for token, text in pairwise(tokens):
        if token.type == "heading_open":
            anchor = _anchor(text.content)
            token.attrs["id"] = f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
            seen[anchor] += 1
    return tokens


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
