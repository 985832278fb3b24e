"""`verify` for a bundle line: judge who does what, as anyone typed it."""

from fractions import Fraction

from bundleline import verifier
from bundleline.floor import Pair
from bundleline.typed_shares import completed
from rulelang.findings import Finding, Location, error, refusal
from rulelang.names import name_key
from rulelang.problem import Problem
from taktline.commands.allocate.causes import breach_findings
from taktline.commands.allocate.figures import AllocationVerification, figures_of
from taktline.commands.allocate.floors import bundle_line
from taktline.commands.allocate.staff import (
    absent,
    crew,
    idle_efficiency,
    require_known_absentees,
    spelt_as_stated,
    with_today,
)
from taktline.io.bundles.allocations import StatedAllocation


def verify_allocation(
    problem: Problem, stated: StatedAllocation, file: str | None
) -> AllocationVerification:
    """Shares that are missing are the best that there are."""
    stated.require_known_tasks(problem)
    names = spelt_as_stated(problem, stated.operators.items())
    require_known_absentees(problem, [*crew(problem), *names])
    line = with_today(bundle_line(problem, "`verify` of an allocation").with_operators(names))
    numbers = {name: number for number, name in enumerate(stated.operators)}
    operations = {task: place for place, task in enumerate(line.tasks)}
    typed: dict[Pair, Fraction | None] = {}
    places: dict[Pair, Location] = {}
    for operator, task, share, place in stated.assignments:
        pair = numbers[operator], operations[task]
        if typed.setdefault(pair, share) != share or (share and pair in places):
            message = f"{operator} has task {problem.tasks[task].name} twice."
            raise refusal(
                "ambiguous", message, "Keep one, with all its share.", place, places[pair]
            )
        places[pair] = place

    floor = line.floor
    allocation = completed(floor, typed)
    findings = list(breach_findings(line, verifier.breaches(floor, allocation), places))
    working = {operator for operator, _, _, _ in stated.assignments}
    spellings = {name_key(name): name for name in names}
    keys = {name_key(name): name for name in (*stated.absent, *absent(problem))}
    away = {key: spellings.get(key, name) for key, name in keys.items()}
    findings += [
        _absentee(n, p) for n, p in stated.operators.items() if n in working and name_key(n) in away
    ]
    figures = figures_of(line, allocation, named=len(names))
    figures["absent"] = tuple(away.values())
    figures["spare"] = tuple(name for name in figures["spare"] if name_key(name) not in away)
    measures = verifier.measures(floor, allocation)
    return AllocationVerification(
        **figures,
        valid=not findings,
        measures={
            m: figures["takt"] if m == "takt" else int(measures[m])
            for m in floor.objectives
            if m not in floor.tie_breakers
        },
        findings=(*problem.findings, *idle_efficiency(problem), *stated.findings, *findings),
        input_notes=(*problem.input_notes, *stated.notes),
        allocation_file=file,
    )


def _absentee(name: str, place: Location) -> Finding:
    hint = "`taktline allocate` with --today shares out that work with the fewest moves."
    return error("absent", f"{name} is absent, and has work.", hint, place)
