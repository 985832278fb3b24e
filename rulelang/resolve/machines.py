"""The statements that name machine types, and doubts about the types' names."""

import re
from collections import defaultdict
from collections.abc import Iterator

from rulelang.constraints import OwnLimit
from rulelang.findings import Finding, about, did_you_mean, error, in_words
from rulelang.names import name_key, written
from rulelang.resolve.groups import Groups
from rulelang.resolve.settings import Settings
from rulelang.task import Task
from rulelang.text import syntax

_HANDWORK = re.compile(
    r"(?:manu[ae]l|(?:by ?)?hand|helper|table|none|n/?a|el(?: ?i[sş]i)?)(?: ?work)?"
)
_MOST_TYPES_SHOWN = 12


def own_limits(
    settings: Settings, tasks: tuple[Task, ...], groups: Groups, findings: list[Finding]
) -> Iterator[OwnLimit]:
    """Also reports a `handwork` or an `own` that names no type of any task."""
    machines = {name_key(task.machine): task.machine for task in tasks if task.machine}
    handwork = {name_key(task.handwork) for task in tasks if task.handwork}
    for statement in settings.values():
        match statement.body:
            case syntax.Own(most, name) if name_key(name.text) in machines:
                yield OwnLimit(machines[name_key(name.text)], most, statement.source)
            case syntax.Own(_, name) if name_key(name.text) in handwork:
                message = f"`{name.text}` is handwork, so there are no such machines to own."
                hint = "Remove this, or take the name out of `handwork`."
                findings.append(error("bad-value", message, hint, name.location))
            case syntax.Own(_, name):
                findings.append(_unknown_type(name, list(machines.values()), groups))
            case syntax.Handwork(names):
                unknown = (name for name in names if name_key(name.text) not in handwork)
                findings += [
                    _unknown_type(name, list(machines.values()), groups) for name in unknown
                ]


def doubts_about_names(tasks: tuple[Task, ...]) -> Iterator[Finding]:
    """Types that may be one type spelt in two ways, or no machines at all."""
    first_users = {task.machine: task for task in reversed(tasks) if task.machine}
    spellings = defaultdict(list)
    for machine in reversed(first_users):
        spellings[re.sub(r"[\W_]", "", name_key(machine))].append(machine)
    for letters, alike in spellings.items():
        if letters and len(alike) > 1:
            names = in_words(f"`{name}`" for name in alike)
            message = f"{names} count as different machine types."
            sources = (first_users[name].source for name in reversed(alike))
            hint = "If they are one type, spell it one way."
            yield about(sources, "machine-names", "warning", message, hint)
    if manual := [name for name in reversed(first_users) if _HANDWORK.fullmatch(name_key(name))]:
        names = in_words(f"`{name}`" for name in manual)
        message = f"{names} {'count' if manual[1:] else 'counts'} as a machine type."
        hint = f"If that is work by hand, add `handwork {', '.join(map(written, manual))}`."
        yield about([first_users[manual[0]].source], "handwork", "note", message, hint)


def _unknown_type(name: syntax.Name, known: list[str], groups: Groups) -> Finding:
    """Mostly a warning, since a factory's list of machines serves many products."""
    if name in groups:
        message = f"The group {written(name.text)} cannot stand here: this names a machine type."
        hint = f"Name the type, or give the group's tasks `machine {written(name.text)}`."
        return error("bad-group", message, hint, name.location)
    message = f"No task uses the machine `{name.text}`, so naming it has no effect."
    types = in_words(map(written, known[:_MOST_TYPES_SHOWN]))
    hint = did_you_mean(name.text, known) + (f"The tasks use {types}." if known else "Remove it.")
    return Finding("unused-setting", "warning", message, hint, locations=(name.location,))
