"""Which settings are in force, and the constraints and objectives that they make."""

from collections.abc import Iterator
from fractions import Fraction
from typing import TypeVar

from rulelang import bundle_rules, limits
from rulelang import constraints as kinds
from rulelang.findings import Finding, InputError, Source, about, did_you_mean, error, refusal
from rulelang.names import name_key, written
from rulelang.objectives import Objective
from rulelang.resolve.models import no_models
from rulelang.resolve.timebase import Timebase, common_step, require_countable
from rulelang.resolve.two_sided import two_sided
from rulelang.task import Task
from rulelang.text import syntax
from rulelang.text.printer import body_text

Settings = dict[str, syntax.Statement]
"""The statement in force for each setting. `cycle` and `demand` share the key `cycle`."""

Kind = TypeVar("Kind", bound=syntax.Setting)

_NO_TODAY = (
    "Moves are counted from today's line, and there is none.",
    'Name it, as in `today "line.xlsx"` or with --today.',
)
_MOST_EFFICIENCY = 200
# With none of these, a line keeps the operators that it has today.
_LIMITS_OF_A_LINE = {"cycle", "stations", "operators"}
_PLURALS = {"operator": "operators", "machine": "machines"}
_KEYS: dict[type, str] = {
    syntax.Title: "name",
    syntax.Unit: "unit",
    syntax.Cycle: "cycle",
    syntax.Demand: "cycle",
    syntax.Overtime: "overtime",
    syntax.Confidence: "confidence",
    syntax.ParallelLines: "parallel lines",
    syntax.Minimize: "minimize",
    syntax.Efficiency: "efficiency",
    syntax.Today: "today",
    syntax.Moves: "moves",
    syntax.Layout: "layout",
    syntax.Models: "models",
    syntax.Peak: "peak",
    syntax.LeastShare: "least share",
    syntax.Reach: "reach",
    syntax.Tolerance: "tolerance",
}


def per_station_key(what: str) -> str:
    key = name_key(what)
    return f"{_PLURALS.get(key, key)} per station"


def setting_key(setting: syntax.Setting) -> str:
    match setting:
        case syntax.LineLimit(what):
            return what
        case syntax.PerStation(name):
            return per_station_key(name.text)
        case syntax.PerOperator(limited):
            return f"{limited} per operator"
        case syntax.TaskGroup(name):
            return f"group {name_key(name.text)}"
        case syntax.Operator(name):
            return f"operator {name_key(name.text)}"
        case syntax.Own(_, name):
            return f"own {name_key(name.text)}"
        case syntax.Handwork() | syntax.Absent():
            return name_key(body_text(setting))  # Several of these add up.
    return _KEYS[type(setting)]


def setting(settings: Settings, kind: type[Kind]) -> Kind | None:
    """The setting in force of a kind that has one key."""
    stated = settings.get(_KEYS[kind])
    return stated.body if stated and isinstance(stated.body, kind) else None


def merged_settings(document: syntax.Document, findings: list[Finding]) -> Settings:
    settings: Settings = {}
    for key, (first, *rivals) in _candidates(document, findings).items():
        settings[key] = first
        differing = [r for r in rivals if r.source.text.casefold() != first.source.text.casefold()]
        if differing and key != "name":
            message = f"Two included files disagree on `{key}`."
            hint = "State it in the file that includes them: that one wins."
            sources = [differing[0].source, first.source]
            findings.append(about(sources, "ambiguous", "error", message, hint))
    return settings


def _candidates(
    document: syntax.Document, findings: list[Finding]
) -> dict[str, list[syntax.Statement]]:
    """For each setting, the file's own statement, or else those of the files that it includes."""
    own: dict[str, list[syntax.Statement]] = {}
    included: dict[str, list[syntax.Statement]] = {}
    for statement in document.statements:
        body = statement.body
        if isinstance(body, syntax.Include) and body.document:
            for key, statements in _candidates(body.document, findings).items():
                included.setdefault(key, []).extend(statements)
        elif isinstance(body, syntax.Setting):
            key = setting_key(body)
            first = own.setdefault(key, [statement])[0]
            if first is not statement:
                message = f"`{key}` is set twice; first at {first.source.location}."
                hint = "Keep one." + (" A `demand` sets the cycle too." if key == "cycle" else "")
                sources = [statement.source, first.source]
                findings.append(about(sources, "bad-value", "error", message, hint))
    return included | own


def stated_objectives(settings: Settings, findings: list[Finding]) -> tuple[str, ...]:
    stated, known = setting(settings, syntax.Minimize), [*Objective, *bundle_rules.OBJECTIVES]
    names = stated.objectives if stated else ()
    for name in names:
        if name_key(name.text) not in known:
            message = f"`{name.text}` is not an objective."
            hint = f"{did_you_mean(name.text, known)}Use {', '.join(Objective)}."
            findings.append(error("bad-value", message, hint, name.location))
        elif name_key(name.text) == Objective.MOVES and "today" not in settings:
            findings.append(error("bad-value", *_NO_TODAY, name.location))
    return tuple(dict.fromkeys(name_key(name.text) for name in names))


def objectives(settings: Settings, stated: tuple[str, ...]) -> tuple[Objective, ...]:
    """Those of a line of stations."""
    words = dict.fromkeys(Objective.CYCLE if word == "takt" else word for word in stated)
    if chosen := tuple(Objective(word) for word in words if word in list(Objective)):
        return chosen
    middle = [Objective.PREFERENCES, *[Objective.MOVES] * ("today" in settings)]
    if "cycle" in settings and setting(settings, syntax.Layout) == syntax.Layout("two-sided"):
        return (Objective.OPERATORS, Objective.STATIONS, *middle, Objective.CYCLE)
    if "cycle" in settings:
        return (Objective.OPERATORS, *middle, Objective.CYCLE)
    if settings.keys() & {"stations", "operators", "today"}:
        return (Objective.CYCLE, *middle, Objective.OPERATORS)
    return ()


def efficiency(settings: Settings) -> Fraction | None:
    stated = setting(settings, syntax.Efficiency)
    return stated.percent / 100 if stated else None


def setting_constraints(
    settings: Settings, tasks: tuple[Task, ...], timebase: Timebase, findings: list[Finding]
) -> Iterator[kinds.Constraint]:
    for key, statement in settings.items():
        source = statement.source
        try:
            match statement.body:
                case syntax.Cycle() | syntax.Demand() as pace:
                    yield _cycle_limit(pace, source, settings, timebase)
                case syntax.Overtime():
                    findings += _idle_overtime(source, settings)
                case syntax.LineLimit("stations", most):
                    yield kinds.StationLimit(most, source)
                case syntax.LineLimit("operators", most):
                    yield kinds.OperatorLimit(most, source)
                case syntax.PerStation() as limit if key == "operators per station":
                    yield _crew(limit, source, has_cycle="cycle" in settings)
                case syntax.PerStation(when_needed=True):
                    message = "`when needed` goes only with `operators per station`."
                    raise _bad_setting(source, message, "Remove it.")
                case syntax.PerStation(_, count) if key == "machines per station":
                    if not any(task.machine for task in tasks):
                        findings.append(_no_task_has("machine", source))
                    yield kinds.MachineLimit(_whole(count, least=0), source)
                case syntax.PerStation(name) if name_key(name.text) in timebase.models:
                    message = f"`{name.text}` is a model, and its load is limited by `peak`."
                    raise _bad_setting(source, message, "Write `peak 90` or `peak 120%`.")
                case syntax.PerStation() as limit:
                    yield _attribute_limit(limit, source, tasks, timebase, findings)
                case syntax.Confidence(percent):
                    if not any(task.sd for task in tasks):
                        findings.append(_no_task_has("sd", source))
                    yield _confidence(percent, source)
                case syntax.Peak() if "models" not in settings:
                    findings.append(no_models(source, tasks))
                case syntax.Peak() as peak:
                    yield _peak(peak, source, settings, timebase)
                case syntax.ParallelLines(lines):
                    yield _parallel_lines(lines, source, tasks)
                case syntax.Efficiency(percent) if not 1 <= percent <= _MOST_EFFICIENCY:
                    hint = f"Write one from 1% to {_MOST_EFFICIENCY}%, such as `efficiency 65%`."
                    raise _bad_setting(source, "This efficiency is out of range.", hint)
                case syntax.Today(_, stations) if not settings.keys() & _LIMITS_OF_A_LINE:
                    if operators := sum(station.operators for station in stations):
                        yield kinds.OperatorLimit(operators, source)
                case syntax.Moves(most):
                    if "today" not in settings:
                        raise _bad_setting(source, *_NO_TODAY)
                    yield kinds.MoveLimit(most, source)
                case syntax.Layout("U") if parallel := settings.get("parallel lines"):
                    message = "A U-line cannot have `parallel lines`: its stations serve two legs."
                    hint = "Write `layout straight`, or balance each line as a U by itself."
                    sources = [source, parallel.source]
                    findings.append(about(sources, "unsupported", "error", message, hint))
                case syntax.Layout("U"):
                    yield kinds.ULine(source)
                case syntax.Layout("two-sided"):
                    yield two_sided(source, tasks)
        except InputError as fault:
            findings += fault.findings


def _bad_setting(source: Source, message: str, hint: str) -> InputError:
    return InputError([about([source], "bad-value", "error", message, hint)])


def _no_task_has(attribute: str, source: Source, guess: str = "") -> Finding:
    message = f"No task has the attribute `{attribute}`, so this has no effect."
    hint = f"{guess}Give the tasks this attribute, or remove the statement."
    return about([source], "unused-setting", "warning", message, hint)


def _whole(count: syntax.Quantity, least: int) -> int:
    if count.amount.denominator != 1 or count.amount < least:
        hint = f"Write a whole number, {least} or more."
        raise refusal("bad-value", "This is not a possible count.", hint, count.location)
    return int(count.amount)


def _cycle_limit(
    pace: syntax.Cycle | syntax.Demand,
    source: Source,
    settings: Settings,
    timebase: Timebase,
) -> kinds.CycleLimit:
    if isinstance(pace, syntax.Cycle):
        cycle = timebase.length(pace.time)
    elif pace.pieces <= 0:
        raise _bad_setting(source, "A demand of 0 gives no cycle.", "Write the pieces to make.")
    else:
        period = timebase.length(pace.period)
        if overtime := setting(settings, syntax.Overtime):
            period += timebase.length(overtime.time)
        cycle = period / pace.pieces
    if cycle <= 0:
        raise _bad_setting(source, "The cycle is 0.", "Write a time that is more than 0.")
    return kinds.CycleLimit(cycle * (efficiency(settings) or 1) / timebase.tick, source)


def _peak(
    stated: syntax.Peak, source: Source, settings: Settings, timebase: Timebase
) -> kinds.Peak:
    if not stated.most.amount:
        raise _bad_setting(source, "The peak is 0.", "Write `peak 90` or `peak 120%`.")
    if not stated.is_percent:
        most = timebase.length(stated.most) * (efficiency(settings) or 1)
        return kinds.Peak(most / timebase.tick, False, source)
    if "cycle" not in settings:
        message = "This peak is a share of the cycle limit, and there is none."
        hint = (
            "Write the peak as a time, as in `peak 90`. "
            "If the cycle is given and not sought, add `cycle` or `demand` instead."
        )
        raise _bad_setting(source, message, hint)
    return kinds.Peak(timebase.number(stated.most) / 100, True, source)


def _idle_overtime(source: Source, settings: Settings) -> list[Finding]:
    pace = settings.get("cycle")
    if pace and isinstance(pace.body, syntax.Demand):
        return []
    message = "`overtime` counts only with a `demand`, so it has no effect."
    hint = "Write the pace as `demand 450 per 540 min`, or remove the overtime."
    return [about([source], "unused-setting", "warning", message, hint)]


def _crew(limit: syntax.PerStation, source: Source, has_cycle: bool) -> kinds.Crew:
    most = _whole(limit.most, least=1)
    if most > limits.MAX_CREW:
        hint = "Write a smaller number."
        raise limits.past_limit(limits.MAX_CREW, "operators in a station", hint, source.location)
    if limit.when_needed and not has_cycle:
        message = "`when needed` compares each task with the cycle, and there is none."
        raise _bad_setting(source, message, "Add `cycle` or `demand`, or remove `when needed`.")
    return kinds.Crew(most, limit.when_needed, source)


def _attribute_limit(
    limit: syntax.PerStation,
    source: Source,
    tasks: tuple[Task, ...],
    timebase: Timebase,
    findings: list[Finding],
) -> kinds.AttributeLimit:
    key = name_key(limit.what.text)
    if key == "sd":
        values = [task.sd * timebase.tick for task in tasks]
    else:
        owned = ({name_key(name): value for name, value in task.attributes} for task in tasks)
        values = [attributes.get(key, Fraction(0)) for attributes in owned]
    # A table's reader has reported the very cell.
    for task in (task for task in tasks if not task.source.location.cell):
        if named := [value for name, value in task.labels if name_key(name) == key]:
            message = f"Task {written(task.name)} has `{named[0]}` for `{key}`, which is no number."
            hint = "A limit per station adds up numbers. Write one, or keep tasks apart by groups."
            raise InputError([about([task.source, source], "bad-value", "error", message, hint)])
    known = {name for task in tasks for name, _ in task.attributes}
    if not any(values) and key not in map(name_key, known):
        guess = did_you_mean(key, [*sorted(known), *_PLURALS.values()])
        findings.append(_no_task_has(limit.what.text, source, guess))
    step = common_step(values)
    amounts = tuple(value // step for value in values)
    findings += require_countable(sum(amounts), f"values of `{key}`", source.location)
    most = min(timebase.number(limit.most) // step, limits.MAX_TICKS)
    return kinds.AttributeLimit(limit.what.text, amounts, most, step, source)


def _confidence(percent: Fraction, source: Source) -> kinds.Confidence:
    if percent < 50 or float(percent / 100) >= 1:
        hint = "Write one from 50% to below 100%, such as `confidence 95%`."
        raise _bad_setting(source, "This confidence is out of range.", hint)
    return kinds.Confidence(percent / 100, source)


def _parallel_lines(
    lines: tuple[syntax.Name, ...], source: Source, tasks: tuple[Task, ...]
) -> kinds.ParallelLines:
    names = tuple(line.text for line in lines)
    index = {name_key(name): number for number, name in enumerate(names)}
    if len(index) < len(names):
        raise _bad_setting(source, "A line is named twice.", "Name each line once, in order.")
    strays = [
        about(
            [task.source, source],
            "bad-value",
            "error",
            f"Task {written(task.name)} is on none of the parallel lines.",
            f"{did_you_mean(task.line or '', names)}Give it one of them, as in "
            f"`line {written(names[0])}`.",
            [task.name],
        )
        for task in tasks
        if name_key(task.line or "") not in index
    ]
    if strays:
        raise InputError(strays)
    return kinds.ParallelLines(names, tuple(index[name_key(t.line or "")] for t in tasks), source)
