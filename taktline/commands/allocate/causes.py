"""Why a line cannot be allocated, or a typed allocation is not valid, in words."""

from collections.abc import Iterable, Iterator, Mapping
from typing import assert_never

from bundleline.bounds import Counting, most_staff
from bundleline.floor import Pair
from bundleline.jobs import Jobs, marked
from bundleline.relaxation import Relaxation
from bundleline.verifier import Breach
from rulelang import bundle_rules as settings
from rulelang import constraints as kinds
from rulelang.checks.deadline import Deadline
from rulelang.checks.wording import listed, sentence, task_names
from rulelang.findings import Finding, Location, Source, about
from rulelang.names import written
from rulelang.resolve.machines import spelt_alike
from rulelang.units import shown
from taktline.commands.allocate.floors import BundleLine, stated
from taktline.commands.allocate.staff import absent
from taktline.views.line_figures import per_hour
from taktline.views.text import counted, percent, timed

_NO_LIMITS = (settings.Operator, settings.BundleObjective, settings.Tolerance)


def why_infeasible(line: BundleLine, deadline: Deadline) -> list[Finding]:
    """The plainest causes that apply. There is always one finding at least."""
    jobs = Jobs(line.floor)
    causes = list(_uncovered(line, jobs)) or list(_short_of(line, jobs, deadline))
    message = "No allocation keeps all the rules and limits together."
    hint = (
        "Loosen one of them. An operator has at most "
        f"{counted(line.floor.most_operations, 'operation')} and "
        f"{counted(line.floor.most_machines, 'machine type')}."
    )
    problem = line.problem
    rules = [rule.source for rule in problem.constraints if not isinstance(rule, kinds.Precedence)]
    rules += [r.source for r in problem.bundle_rules if not isinstance(r, _NO_LIMITS)]
    return causes or [about(rules, "conflict", "error", message, hint)]


def _uncovered(line: BundleLine, jobs: Jobs) -> Iterator[Finding]:
    problem, floor = line.problem, line.floor
    for job in marked(jobs.able.sum(axis=0) == 0):
        tasks = [line.tasks[place] for place in jobs.operations[job]]
        sources, what = [problem.tasks[task].source for task in tasks], task_names(problem, tasks)
        if not jobs.suit_one_operator([job]):
            message = sentence(f"{what} cannot be given to one operator under the rules.")
            hint = "See `together`, `apart`, `reach`, and the operations and machines per operator."
            yield about(sources, "conflict", "error", message, hint, problem.names(tasks))
        elif floor.operators:
            away = [
                written(each.name)
                for each in stated(problem, settings.Operator)
                if each.name in absent(problem) and dict(each.ratings).keys() >= set(tasks)
            ]
            hint = f"Only {listed(away)}, absent, can. " * bool(away) + "Train or borrow someone."
            machine = problem.tasks[tasks[0]].machine
            types = {task.machine for task in problem.tasks if task.machine}
            if not away and any(machine in alike for alike in spelt_alike(types)):
                hint = f"`{machine}` has another spelling too: mend that, or rate someone for it."
            message = f"Nobody present can do {what}{', which go together' * bool(tasks[1:])}."
            yield about(sources, "nobody-can", "error", message, hint, problem.names(tasks))


def _short_of(line: BundleLine, jobs: Jobs, deadline: Deadline) -> Iterator[Finding]:
    problem, floor, counting = line.problem, line.floor, Counting(jobs)
    limit, staff = floor.limits.get("takt"), most_staff(floor)
    takt = float("inf") if limit is None else limit / jobs.unit
    pace = _sources(line, kinds.CycleLimit)
    if not staff:
        yield about([], "understaffed", "error", "Nobody is present.", "Add operators.")
        return
    if crowded := marked(counting.sharers(takt) > len(floor.operators)):
        tasks = [line.tasks[place] for job in crowded for place in jobs.operations[job]]
        message = f"Those who can share {task_names(problem, tasks)} cannot reach the takt."
        hint = "Train or add operators, lower the `least share`, or lower the demand."
        yield about(pace, "understaffed", "error", message, hint, problem.names(tasks))
        return
    for own in problem.all(kinds.OwnLimit):
        if (needed := counting.machines(takt)[own.machine]) > own.most:
            message = (
                f"The line needs at least {needed} {written(own.machine)}, and has {own.most}."
            )
            hint = "Add machines" + ", or lower the demand" * bool(pace) + "."
            yield about([own.source, *pace], "own", "error", message, hint)
            return
    sources = [*pace, *_sources(line, kinds.OperatorLimit)]
    relaxed = limit and Relaxation(jobs, staff, deadline).solve(jobs.able)
    if relaxed and relaxed.bound > takt:
        best = relaxed.bound * jobs.unit
        output = per_hour(problem, best)
        most = f"at most {output:.1f} pieces an hour" if output else f"no takt under {shown(best)}"
        message = f"The {counted(staff, 'operator')} can reach {most}, which is not enough."
        hint = "Add operators, or leave the demand out to get the most that they can make."
        yield about(sources, "understaffed", "error", message, hint)
    elif (needed := counting.least("operators", floor, takt)) > staff:
        message = f"The line needs at least {needed} operators, and has {staff}."
        hint = "Add operators, or raise `operations per operator` or `machines per operator`."
        yield about(sources, "understaffed", "error", message, hint)


def breach_findings(
    line: BundleLine, breaches: Iterable[Breach], places: Mapping[Pair, Location]
) -> Iterator[Finding]:
    """`places` says where each pair was typed."""
    for breach in breaches:
        code, message, hint, sources = _told(line, breach)
        tasks = [line.tasks[place] for place in breach.operations]
        typed = [
            place
            for (operator, operation), place in places.items()
            if operation in breach.operations and breach.operator in (None, operator)
        ]
        rules = tuple(dict.fromkeys(source.name for source in sources))
        where = tuple(dict.fromkeys([*typed, *(source.location for source in sources)]))
        yield Finding(
            code, "error", sentence(message), hint, rules, line.problem.names(tasks), where
        )


def _told(line: BundleLine, breach: Breach) -> tuple[str, str, str, list[Source]]:
    """The code, the message, the hint and the statements that are broken."""
    problem, floor, amount = line.problem, line.floor, breach.amount
    tasks = [line.tasks[place] for place in breach.operations]
    who = "" if breach.operator is None else floor.operators[breach.operator].name
    what, move_one = task_names(problem, tasks), "Give one of them to someone else."
    match breach.rule:
        case "shares" if not amount:
            return "uncovered", f"Nobody does {what}.", "Give it to an operator.", []
        case "shares":
            message = f"The shares of {what} add up to {percent(float(amount))}."
            return "shares", message, "Make them 100%, or leave them out to get the best.", []
        case "skill":
            return "no-skill", f"{who} has no rating for {what}.", "Give it to one who has.", []
        case "least share":
            message = f"{who} has {percent(float(amount))} of {what}, which is too small a share."
            hint = f"Make it {percent(float(floor.least_share))} or more, or take it away."
            return "shares", message, hint, _sources(line, settings.LeastShare)
        case "operations":
            message = f"{who} has {amount} operations, and may have {floor.most_operations}."
            hint = f"{move_one[:-1]}, or raise `operations per operator`."
            return "operator-limit", message, hint, _sources(line, settings.OperationsPerOperator)
        case "machines":
            message = f"{who} uses {amount} machine types, and may use {floor.most_machines}."
            hint = f"{move_one[:-1]}, or raise `machines per operator`."
            return "operator-limit", message, hint, _sources(line, settings.MachinesPerOperator)
        case "reach":
            message = f"{who} has {what}, which are {amount} places apart."
            return "operator-limit", message, move_one, _sources(line, settings.Reach)
        case "own":
            owned = [own for own in problem.all(kinds.OwnLimit) if own.machine == breach.machine]
            message = f"The line needs {amount} {breach.machine}, and has {owned[0].most}."
            return "own", message, "Give that work to fewer operators.", [owned[0].source]
        case "apart" | "together":
            rules = problem.all(kinds.Placement)
            sources = [rule.source for rule in rules if set(tasks) <= set(rule.named_tasks())]
            if breach.rule == "apart":
                return "placement", f"{who} does both {what}.", move_one, sources
            message = f"{what} do not have the same operators in the same shares."
            return "placement", message, "Give them to the same operators.", sources
        case "takt":
            load, limit = (timed(float(t), problem.unit) for t in (amount, floor.limits["takt"]))
            message = f"{who} needs {load} a piece for {what}, and the takt is {limit}."
            hint = "Share that work with someone who has time."
            return "overload", message, hint, _sources(line, kinds.CycleLimit)
        case "operators" | "moves" | "assignments" | "distance":
            message = (
                f"The line has {amount} {breach.rule}, and may have {floor.limits[breach.rule]}."
            )
            kind = kinds.MoveLimit if breach.rule == "moves" else kinds.OperatorLimit
            return "line-limit", message, "Use fewer, or raise the limit.", _sources(line, kind)
        case _:
            assert_never(breach.rule)


def _sources(line: BundleLine, kind: type) -> list[Source]:
    problem = line.problem
    rules: list[kinds.Constraint | settings.BundleRule] = [
        *problem.constraints,
        *problem.bundle_rules,
    ]
    return [rule.source for rule in rules if isinstance(rule, kind)]
