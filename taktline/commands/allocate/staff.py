"""Who is on the floor: the named operators, today's, or so many who are all alike."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count, islice
from math import ceil

from bundleline.floor import Pair
from rulelang import bundle_rules as settings
from rulelang import limits
from rulelang.findings import Finding, InputError, Location, about, did_you_mean, error, refusal
from rulelang.names import name_key, written
from rulelang.problem import Problem
from rulelang.resolve.bundles import unknown_operator
from rulelang.text import syntax
from taktline.commands.allocate.floors import BundleLine, stated
from taktline.io.bundles.skills import has_marks


def staffed(line: BundleLine) -> BundleLine:
    """The line with everyone who is there, and with what they do today."""
    problem = line.problem
    known = crew(problem)
    require_known_absentees(problem, known)
    names = [name for name in known if name not in absent(problem)]
    if not stated(problem, settings.Operator):
        names += _newcomers(line, known)
    return with_today(line.with_operators(names))


def present_before_hiring(line: BundleLine) -> int | None:
    """How many of today's operators are there, where only the demand lets others join them."""
    problem = line.problem
    if (
        not problem.today
        or stated(problem, settings.Operator)
        or problem.most_operators is not None
    ):
        return None
    return sum(name not in absent(problem) for name in crew(problem))


def crew(problem: Problem) -> list[str]:
    """The operators that the rules name, or else those of today's line; absent or not."""
    named = [operator.name for operator in stated(problem, settings.Operator)]
    return named or list(todays_work(problem))


def absent(problem: Problem) -> list[str]:
    """By the rules, the skills or today's line."""
    names = [name for rule in stated(problem, settings.Absent) for name in rule.operators]
    if today := problem.today:
        marked = (station.label for station in today.stations if station.is_absent)
        names += spelt_as_stated(problem, ((name, today.path.location) for name in marked))
    return list(dict.fromkeys(names))


def require_known_absentees(problem: Problem, known: Iterable[str]) -> None:
    """Where the rules name no operators, only the command knows who there is."""
    spellings = {name_key(name): name for name in known}
    faults = [
        unknown_operator(name, spellings.values(), rule.source.location)
        for rule in stated(problem, settings.Absent)
        for name in rule.operators
        if name_key(name) not in spellings
    ]
    if faults:
        raise InputError(faults)


def idle_efficiency(problem: Problem) -> list[Finding]:
    """A warning where a planned efficiency is stated, and every operator has their own ratings."""
    if not problem.efficiency or not stated(problem, settings.Operator) or has_marks(problem):
        return []
    statements = (s for each in syntax.documents_in(problem.syntax) for s in each.statements)
    sources = [s.source for s in statements if isinstance(s.body, syntax.Efficiency)]
    message = "The planned efficiency is not applied: the operators' ratings take its place."
    hint = "Leave it out. To plan for a slower line, lower the ratings."
    return [about(sources, "unused-setting", "warning", message, hint)]


def with_today(line: BundleLine) -> BundleLine:
    return replace(line, floor=replace(line.floor, today=frozenset(todays_pairs(line))))


def todays_pairs(line: BundleLine) -> list[Pair]:
    """Those of the operators who are on the floor."""
    work = {name_key(name): tasks for name, tasks in todays_work(line.problem).items()}
    places = {task: place for place, task in enumerate(line.tasks)}
    return [
        (number, places[task])
        for number, operator in enumerate(line.floor.operators)
        for task in work.get(name_key(operator.name), ())
    ]


def todays_work(problem: Problem) -> dict[str, list[int]]:
    """Each of today's operators with their tasks. Those of a line of stations are numbered."""
    if not (today := problem.today):
        return {}
    crews = [station for station in today.stations for _ in range(station.operators)]
    names = [station.label for station in crews]
    if not all(names):
        if stated(problem, settings.Operator):
            message = "Today's line has stations, and does not say which operator does what."
            hint = "Give it as a table with the columns `Operator` and `Operations`."
            raise refusal("bad-value", message, hint, today.path.location)
        names = numbered(len(crews))
    names = spelt_as_stated(problem, ((name, today.path.location) for name in names))
    return {
        name: [task for task in map(problem.task_named, station.tasks) if task is not None]
        for name, station in zip(names, crews, strict=True)
    }


def spelt_as_stated(problem: Problem, names: Iterable[tuple[str, Location]]) -> list[str]:
    """Where the rules name their operators, every other name is an error."""
    known = {name_key(each.name): each.name for each in stated(problem, settings.Operator)}
    names = list(names)
    hint = "Correct the name, or add the operator to the skills."
    faults = [
        error(
            "unknown-operator",
            f"There is no operator {written(name)}.",
            did_you_mean(name, known.values()) + hint,
            place,
        )
        for name, place in names
        if known and name_key(name) not in known
    ]
    if faults:
        raise InputError(faults)
    return [known.get(name_key(name), name) for name, _ in names]


def numbered(operators: int) -> list[str]:
    return [f"P{number:0{max(2, len(str(operators)))}}" for number in range(1, operators + 1)]


def too_many_operators(problem: Problem) -> InputError:
    what, hint = "operators on a bundle line", "Allocate a smaller line, or one section of it."
    return limits.past_limit(limits.MAX_BUNDLE_SIZE, what, hint, Location(problem.syntax.file))


def _newcomers(line: BundleLine, known: list[str]) -> list[str]:
    """As many as the limit leaves room for; with no limit, enough for a crew on each operation."""
    problem, floor = line.problem, line.floor
    goals = [objective for objective in floor.objectives if objective != "distance"]
    wants_takt = goals[:1] == ["takt"] and "moves" not in floor.limits
    if problem.most_operators is not None:
        wanted = problem.most_operators - len(known)
    elif problem.cycle_limit is None or (wants_takt and not known):
        raise refusal(
            "bad-value",
            "Nothing limits how many operators this line may have.",
            'Give --demand "120 per hour" to get the fewest operators, or --operators 24 or '
            "--skills MATRIX to get the most output.",
            Location(problem.syntax.file),
        )
    else:
        crews = sum(max(1, ceil(task.time / problem.cycle_limit)) for task in problem.tasks)
        wanted = min(
            max(crews, int(floor.limits.get("moves", 0))), limits.MAX_BUNDLE_SIZE - len(known)
        )
    if len(known) + wanted > limits.MAX_BUNDLE_SIZE:
        raise too_many_operators(problem)
    if not known:
        return numbered(wanted)
    taken = set(map(name_key, known))
    free = (name for number in count(1) if name_key(name := f"New {number}") not in taken)
    return list(islice(free, max(0, wanted)))
