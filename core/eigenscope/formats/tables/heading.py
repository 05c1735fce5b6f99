"""What the lines between the numbers say: Grace commands, column names, and where blocks end."""

import re
from dataclasses import dataclass, field

from eigenscope.formats.tables.cells import Dialect
from eigenscope.formats.tables.grace import from_grace
from eigenscope.formats.tables.labels import is_comment

_TEXT = re.compile(
    r"@\s*(?:(?P<label>(?:sub)?title|[xy]axis\s+label)|s(?P<set>\d{1,9})\s+legend|legend\s+string\s+(?P<old_set>\d{1,9}))"
    r'\s*"(?P<text>.*)"',
    re.IGNORECASE,
)
_TYPE = re.compile(r"@\s*type\s+(\w+)", re.IGNORECASE)
_GRAPH = re.compile(r"@\s*(?:with|target)\s+g(\d{1,9})(?:\.s(\d{1,9}))?", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_DECORATION = re.compile(r'```\w*|sep=.|[\s=_+|:,;"-]*')


@dataclass(eq=False)
class Graph:
    """The labels of one Grace graph. They may stand before or after its numbers."""

    labels: dict[str, str] = field(default_factory=dict)  # by "title", "subtitle", "xaxis" and "yaxis"
    legends: dict[int, str] = field(default_factory=dict)
    title_above: str = ""

    @property
    def title(self) -> str:
        return self.labels.get("title") or self.title_above


@dataclass(eq=False)
class Section:
    """The lines from `start` to the next section."""

    start: int
    graph: Graph | None = None
    kind: str = "xy"  # Grace's set type
    first_set: int | None = None  # its number in the graph, if the file says
    heading: list[tuple[int, str]] = field(default_factory=list)  # lines that may name the columns
    has_rows: bool = False


class Headings:
    """Is told each line that is not a row, in order, and divides the file into `sections`."""

    def __init__(self, dialect: Dialect) -> None:
        self.sections = [Section(0)]
        self.garbled: list[int] = []  # lines of text among the rows
        self.has_ampersand = False
        self._dialect = dialect
        self._graphs: dict[int, Graph] = {}
        self._graph_number = 0
        self._names: list[str] = []
        self._titles: list[tuple[int, str]] = []  # the last of `garbled`, if no row has come since
        self._has_title = False  # whether the first names stand under one

    def note_rows(self) -> None:
        """There have been rows since the last line told."""
        section = self.sections[-1]
        if not section.has_rows and section.heading:
            fields = [text for _, text in section.heading if text.startswith("#! FIELDS")]
            self._names = self._words((fields or [section.heading[-1][1]])[-1])
        if not section.has_rows:
            self._has_title = sum(not is_comment(text) for _, text in section.heading) > 1
        section.has_rows = True
        self._titles = []

    def note(self, line: int, text: str) -> None:
        text = text.strip(" ")
        # gmx bar parts its histograms with a bare @.
        if text.lstrip().startswith("&") or (text.strip() == "@" and self.sections[-1].has_rows):
            self.has_ampersand = True
            self._next_section(line)
        elif text.lstrip().startswith("@"):
            self._command(line, text.strip())
        elif _SPREADSHEET_ERROR.match(text):
            self.garbled.append(line)
            self._titles = []
        elif _DECORATION.fullmatch(text) and (not self.sections[-1].has_rows or text.startswith("```")):
            pass
        elif not self.sections[-1].has_rows:
            self.sections[-1].heading.append((line, text))
        elif self._opens_titled_section(words := self._words(text)):
            del self.garbled[-len(self._titles) :]
            self._next_section(self._titles[0][0]).heading += [*self._titles, (line, text)]
        elif words != self._names:  # a restart repeats the names
            if self._renames_columns(text, words):
                self._next_section(line).heading.append((line, text))
            elif not is_comment(text):
                self.garbled.append(line)
                self._titles.append((line, text))

    def _opens_titled_section(self, words: list[str]) -> bool:
        """Whether these are names under a title, as in the reports of MMPBSA.py."""
        titled = self._has_title and 0 < len(self._titles) <= 3 and self.sections[-1].graph is None
        return titled and len(words) > 1 and words[0].casefold() in map(str.casefold, self._names[:1])

    def _words(self, text: str) -> list[str]:
        return self._dialect.split(text.removeprefix("#! FIELDS").removeprefix("#$LABELS").lstrip("#%! "))

    def _renames_columns(self, text: str, words: list[str]) -> bool:
        starts_alike = len(words) > 1 and words[:1] == self._names[:1] and words[0].isalpha()
        is_counter = starts_alike and words[0].lower() in ("step", "time", "frame", "timestep")
        return text.startswith("#! FIELDS") or (self.sections[-1].graph is None and is_counter)

    def _next_section(self, line: int) -> Section:
        last = self.sections[-1]
        if last.has_rows:
            self.sections.append(Section(line, last.graph, last.kind))
        return self.sections[-1]

    def _command(self, line: int, text: str) -> None:
        section = self.sections[-1]
        if chosen := _GRAPH.match(text):
            self._graph_number = int(chosen[1])
            if chosen[2]:
                section = self._next_section(line)
                section.first_set = int(chosen[2])
        if self._graph_number not in self._graphs:  # stacked graphs stand under the title of the first
            self._graphs[self._graph_number] = Graph(title_above=section.graph.title if section.graph else "")
        graph = self._graphs[self._graph_number]
        if kind := _TYPE.match(text):
            # A repeated header starts with xy whatever follows, so only a richer type starts a new block.
            if kind[1].lower() not in (section.kind, "xy", "nxy"):
                section = self._next_section(line)
            if not section.has_rows:
                section.kind = kind[1].lower()
        elif match := _TEXT.match(text):
            label = from_grace(match["text"][:1000])
            number = match["set"] or match["old_set"]
            name = "" if number else match["label"].split()[0].lower()
            earlier = graph.legends.get(int(number)) if number else graph.labels.get(name)
            if (
                name != "subtitle"
                and earlier not in (None, label)
                and any(each.has_rows for each in self.sections[-2:])
            ):
                # Another file was appended, with other contents.
                section = self._next_section(line)
                if section.graph is graph and self.sections[-2].graph is graph:
                    legends = dict(graph.legends) if number else {}  # they follow the other labels
                    graph = self._graphs[self._graph_number] = Graph(dict(graph.labels), legends)
            if number:
                graph.legends[int(number)] = label
            else:
                graph.labels[name] = label
        if not section.has_rows or section.graph is None:
            section.graph = graph
