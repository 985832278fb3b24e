"""The statements that name machine types, and doubts about the types' names."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from rulelang.constraints import OwnLimit
from rulelang.findings import Finding, Source, about, did_you_mean, error, in_words
from rulelang.names import name_key, written
from rulelang.resolve.groups import Groups
from rulelang.resolve.settings import Settings
from rulelang.resolve.tasks import Declarations
from rulelang.text import syntax

_HANDWORK = re.compile(
    r"(?:manu[ae]l|(?:by ?)?hand|helper|table|none|n/?a|el(?: ?i[sş]i)?)(?: ?work)?"
)
_MOST_TYPES_SHOWN = 30


def own_limits(
    settings: Settings, declarations: Declarations, groups: Groups, findings: list[Finding]
) -> Iterator[OwnLimit]:
    """Also reports a `handwork` or an `own` that names no type of any task, or half of one."""
    sources = declarations.machine_sources
    machines = {name_key(machine): machine for machine in sources}
    handwork = {name_key(task.handwork) for task in declarations.tasks if task.handwork}
    limited: dict[str, syntax.Name] = {}
    for statement in settings.values():
        match statement.body:
            case syntax.Own(most, name) if name_key(name.text) in machines:
                limited[machines[name_key(name.text)]] = name
                yield OwnLimit(machines[name_key(name.text)], most, statement.source)
            case syntax.Own(_, name) if name_key(name.text) in handwork:
                message = f"`{name.text}` is handwork, so there are no such machines to own."
                hint = "Remove this, or take the name out of `handwork`."
                findings.append(error("bad-value", message, hint, name.location))
            case syntax.Own(_, name) if not declarations.are_incomplete:
                findings.append(_unknown_type(name, list(sources), groups, is_limit=True))
            case syntax.Handwork(names):
                unknown = (name for name in names if name_key(name.text) not in handwork)
                findings += [_unknown_type(name, list(sources), groups) for name in unknown]
    for alike in spelt_alike(sources):
        named = [limited[each] for each in alike if each in limited]
        if named and (free := [each for each in alike if each not in limited]):
            findings.append(_half_limited(named[0], free, sources))


def doubts_about_names(machines: Mapping[str, Source]) -> Iterator[Finding]:
    """Types that may be one type spelt in two ways, or no machines at all."""
    for alike in spelt_alike(machines):
        names = in_words(f"`{name}`" for name in alike)
        message = f"{names} count as different machine types."
        sources = (machines[name] for name in reversed(alike))
        hint = "If they are one type, spell it one way."
        yield about(sources, "machine-names", "warning", message, hint)
    if manual := [name for name in machines if _HANDWORK.fullmatch(name_key(name))]:
        names = in_words(f"`{name}`" for name in manual)
        message = f"{names} {'count' if manual[1:] else 'counts'} as a machine type."
        hint = f"If that is work by hand, add `handwork {', '.join(map(written, manual))}`."
        yield about([machines[manual[0]]], "handwork", "note", message, hint)


def spelt_alike(machines: Iterable[str]) -> list[list[str]]:
    """The sets of names that differ only in punctuation or spacing."""
    spellings = defaultdict(list)
    for machine in machines:
        spellings[re.sub(r"[\W_]", "", name_key(machine))].append(machine)
    return [alike for letters, alike in spellings.items() if letters and len(alike) > 1]


def _half_limited(name: syntax.Name, free: list[str], sources: Mapping[str, Source]) -> Finding:
    others = in_words(f"`{each}`" for each in free)
    message = f"The limit on `{name.text}` would not count the machines that are spelt {others}."
    hint = (
        "If they are one type, spell it one way. "
        f"If not, give each its own limit, as in `own 2 {written(free[0])}`."
    )
    places = (sources[each].location for each in free)
    return error("machine-names", message, hint, name.location, *places)


def _unknown_type(
    name: syntax.Name, known: list[str], groups: Groups, is_limit: bool = False
) -> Finding:
    """A limit that would be ignored is an error. One list of handwork may serve many products."""
    if name in groups:
        message = f"The group {written(name.text)} cannot stand here: this names a machine type."
        hint = f"Name the type, or give the group's tasks `machine {written(name.text)}`."
        return error("bad-group", message, hint, name.location)
    message = f"No task uses the machine `{name.text}`, so naming it has no effect."
    types = in_words(map(written, known[:_MOST_TYPES_SHOWN]))
    hint = did_you_mean(name.text, known) + (f"The tasks use {types}." if known else "Remove it.")
    if is_limit:
        message = f"No task uses the machine `{name.text}`, so this would limit nothing."
        return error("bad-value", message, hint, name.location)
    return Finding("unused-setting", "warning", message, hint, locations=(name.location,))
