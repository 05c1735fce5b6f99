"""Which options a document needs in view, and which options and analyses a search finds."""

import re
from typing import Any

from eigenscope.base.options import Option, Options, Settings, declared
from eigenscope.base.specs import Choice
from eigenscope.base.traits import Trait
from eigenscope.framework.analysis import Analysis, Tool
from eigenscope.framework.document import Document

_ENDING = re.compile(r"(?<=\w{4})(?:ing|ence|ent|ed|ions?|es?|s)$")  # "converged" finds "convergence"
_SPELLINGS = {"color": "colour", "center": "centre", "iz": "is", "yz": "ys"}


def unmet_need(option: Option[Any], settings: Settings) -> Option[Any] | None:
    """The other option whose present value leaves this one without effect."""
    return (
        option.needs[0] if option.needs and settings.value(option.needs[0]) not in option.needs[1] else None
    )


def idle_options(document: Document, traits: Trait) -> set[Option[Any]]:
    """Those of the visible analysis and of the inputs that do nothing for it, with these data."""
    analysis, settings = document.analysis, document.settings
    acts = analysis.acts(settings, traits)
    return {
        each
        for group in (*analysis.options, *document.tool.inputs)
        for each in group.options
        if each.only_for not in traits
        or unmet_need(each, settings)
        or not acts.get(each, acts.get(group, True))
    }


def options_in_view(document: Document, traits: Trait) -> list[Option[Any]]:
    """Those that act and are not rare, and any that has been changed, unless another switches it off."""
    analysis, settings, idle = document.analysis, document.settings, idle_options(document, traits)
    # An input group that is all that a tab is about, such as how a file is read, is not rare there.
    subject = declared(*analysis.options) if set(analysis.options) <= set(document.tool.inputs) else ()
    return [
        each
        for each in declared(*analysis.options, *document.tool.inputs)
        if (each not in idle and (not each.rare or each in subject))
        or (settings.value(each) != each.in_window and not unmet_need(each, settings))
    ]


def choices_in_view(option: Option[Any], document: Document, traits: Trait) -> list[str]:
    """Those that suit these data, and the one that is chosen."""
    acts, chosen = document.analysis.acts(document.settings, traits), document.settings.value(option)
    choices = option.spec.choices if isinstance(option.spec, Choice) else ()
    return [each for each in choices if each == chosen or acts.get((option, each), True)]


def option_matches(query: str, group: type[Options], option: Option[Any]) -> bool:
    spec = option.spec
    choices = (*spec.choices, *spec.choices.values()) if isinstance(spec, Choice) else ()
    return _matches(query, spec.flag, group.title, spec.label, spec.help, *choices, *option.words)


def analyses_matching(query: str, tool: Tool) -> list[Analysis]:
    return [
        each
        for each in tool.analyses
        if _matches(query, *(output.flag for output in each.outputs), each.title, each.question, *each.words)
    ]


def _matches(query: str, *texts: str) -> bool:
    """Each word of the query begins a flag among the `texts`, or but for its ending one of their words."""
    flags = [text.casefold() for text in texts if text.startswith("-")]
    known = _words(" ".join(texts))

    def is_found(typed: str) -> bool:
        if typed.startswith("-"):
            return any(flag.startswith(typed) or typed == f"-no{flag[1:]}" for flag in flags)
        stems = [_ENDING.sub("", word) for word in _words(typed)]
        return bool(stems) and all(any(word.startswith(stem) for word in known) for stem in stems)

    return all(map(is_found, query.casefold().split()))


def _words(text: str) -> list[str]:
    text = text.casefold()
    for american, british in _SPELLINGS.items():
        text = text.replace(american, british)
    return re.findall(r"\w+", text)
