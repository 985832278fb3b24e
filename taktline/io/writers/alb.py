"""A problem in the `.alb` format of the public benchmark lines."""

from collections.abc import Iterator
from fractions import Fraction

from rulelang import logic
from rulelang.constraints import (
    Constraint,
    CycleLimit,
    Placement,
    Precedence,
    StationLimit,
    TwoSided,
)
from rulelang.graph import descendants
from rulelang.names import name_key
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.resolve.settings import merged_settings, objectives
from rulelang.sides import SIDE_NAMES
from rulelang.support import Support
from rulelang.task import Task
from rulelang.text import syntax
from rulelang.units import SECONDS, rounded, written_number
from taktline.io.writers.refusals import refuse_any

SUPPORT = Support(
    kinds=(Precedence, Placement, CycleLimit, StationLimit, TwoSided),
    objectives=tuple(Objective),  # Whichever follow from the settings; it can state none.
)

Pair = tuple[int, int]
_PAIRED = ("precedence relations", "linked tasks", "incompatible tasks")


def alb_file(problem: Problem) -> bytes:
    _refuse_the_rest(problem)
    numbers = _numbers(problem)
    pairs: dict[str, dict[Pair, None]] = {section: {} for section in _PAIRED}
    for constraint in problem.constraints:
        for section, pair in _pairs(constraint) or ():
            pairs[section][pair] = None
    cycle, stations = problem.cycle_limit, problem.one(StationLimit)
    times = sorted(zip(numbers, (task.time for task in problem.tasks), strict=True))
    sides = sorted(zip(numbers, problem.two_sided.sides, strict=True)) if problem.two_sided else []
    sections = {
        "number of tasks": [str(len(numbers))],
        "cycle time": [written_number(cycle * problem.tick)] if cycle else [],
        "number of stations": [str(stations.most)] if stations else [],
        "order strength": [f"{_order_strength(len(numbers), list(pairs[_PAIRED[0]])):.3f}"],
        "task times": [f"{n} {written_number(time * problem.tick)}" for n, time in times],
        "task directions": [f"{n} {SIDE_NAMES[side][0].upper()}" for n, side in sides],
        **{s: [f"{numbers[a]},{numbers[b]}" for a, b in pairs[s]] for s in _PAIRED},
    }
    blocks = [
        "\n".join([f"<{name}>", *lines])
        for name, lines in sections.items()
        if lines or name == _PAIRED[0]
    ]
    return "\n\n".join([*blocks, "<end>\n"]).encode()


def alb_notes(problem: Problem) -> Iterator[str]:
    """What the format leaves out, none of which bears on a balance."""

    def others(task: Task) -> bool:
        return any(name_key(name) != "side" or not problem.two_sided for name, _ in task.labels)

    if [str(number) for number in _numbers(problem)] != [t.alias or t.name for t in problem.tasks]:
        yield "The tasks are numbered from 1, in the order of their declaration."
    if problem.unit:
        yield f"The format has no unit: the times are in {problem.unit}."
    if any(
        t.description or t.machine or t.handwork or t.line or t.sd or t.attributes or others(t)
        for t in problem.tasks
    ):
        yield "Descriptions and attributes are left out."
    if any(task.groups for task in problem.tasks):
        yield "The format has no groups: their rules are written out for each member."
    if problem.models:
        yield "The format has no models: each time is the mean over the mix."
    if problem.efficiency:
        yield "The format has no `efficiency`: the cycle is in standard time, with it worked in."
    if problem.tick.denominator > 1:
        seconds = problem.tick * SECONDS.get(problem.unit or "", 0)
        whole = [unit for unit, size in SECONDS.items() if seconds and seconds % size == 0]
        mend = f' --rule "unit {whole[0]}" makes them whole.' if whole else ""
        yield f"Some times have decimals, which other programs may not read.{mend}"


def _numbers(problem: Problem) -> list[int]:
    """Tasks that are already called 1 to n keep their numbers."""
    positions = range(1, len(problem.tasks) + 1)
    names = [task.alias or task.name for task in problem.tasks]
    return list(map(int, names) if set(names) == set(map(str, positions)) else positions)


def _pairs(constraint: Constraint) -> list[tuple[str, Pair]] | None:
    """The lines that say the same as the constraint, by section; none if there are no such."""
    if not isinstance(constraint, Precedence | Placement):
        return None
    formula = constraint.condition if isinstance(constraint, Precedence) else constraint.test
    pairs = []
    for part in logic.conjuncts(formula):
        match constraint, part:
            case Precedence(later), logic.Finished(earlier):
                pairs.append(("precedence relations", (earlier, later)))
            case _, logic.Within(task, other, 0) if task != other:
                pairs.append(("linked tasks", (task, other)))
            case _, logic.Not(logic.Within(task, other, 0)) if task != other:
                pairs.append(("incompatible tasks", (task, other)))
            case _:
                return None
    return pairs


def _refuse_the_rest(problem: Problem) -> None:
    def is_exact(ticks: Fraction) -> bool:
        time = ticks * problem.tick
        return rounded(Fraction(written_number(time))) == time

    def is_held(constraint: Constraint) -> bool:
        if isinstance(constraint, CycleLimit):
            return is_exact(constraint.cycle)
        if isinstance(constraint, Precedence | Placement):
            return _pairs(constraint) is not None
        return type(constraint) in SUPPORT.kinds

    lost = [rule.source for rule in problem.constraints if not is_held(rule)]
    lost += [task.source for task in problem.tasks if not is_exact(Fraction(task.time))]
    settings = merged_settings(problem.syntax, [])
    lost += [rule.source for rule in problem.bundle_rules]
    lost += [settings["today"].source] if problem.today else []
    stated = settings.pop("minimize", None)
    if (
        stated
        and isinstance(stated.body, syntax.Minimize)
        and problem.objectives != objectives(settings, ())
    ):
        lost.append(stated.source)
    hint = (
        "It holds only times, plain precedence, `together`, `apart`, `stations` and a `cycle` that "
        "is a decimal. Convert to .rules, or leave the statement out."
    )
    refuse_any(lost, "An .alb file", hint)


def _order_strength(count: int, arcs: list[Pair]) -> float:
    """The share of all pairs of tasks that the arcs put in order."""
    following = descendants(count, arcs)
    if any(bits >> task & 1 for task, bits in enumerate(following)):
        return 1.0
    return sum(bits.bit_count() for bits in following) / max(1, count * (count - 1) // 2)
