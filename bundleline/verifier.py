"""What an allocation comes to, and which rules it breaks, in exact arithmetic.

This defines `allocate`. The search shares none of its code.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Literal, NamedTuple

from bundleline.floor import Allocation, Floor, Measure

Rule = Literal[
    "shares", "skill", "least share", "operations", "machines", "reach", "own", "apart", "together"
]


class Breach(NamedTuple):
    """A broken rule or limit, whom and what it concerns, and the figure that breaks it."""

    rule: Rule | Measure
    operator: int | None = None
    operations: tuple[int, ...] = ()
    amount: Fraction | int = 0
    machine: str | None = None


def work_of(allocation: Allocation) -> dict[int, list[int]]:
    """The operations of each operator who has any, in the order of the line."""
    work = defaultdict(list)
    for operator, operation in sorted(allocation):
        work[operator].append(operation)
    return dict(work)


def loads(floor: Floor, allocation: Allocation) -> dict[int, Fraction]:
    """Each working operator's time for one piece of the line. Work with no rating is left out."""
    load: dict[int, Fraction] = defaultdict(Fraction)
    for (operator, operation), share in allocation.items():
        rating = floor.operators[operator].ratings.get(operation)
        load[operator] += share * floor.operations[operation].time / rating if rating else 0
    return dict(load)


def machines_needed(floor: Floor, allocation: Allocation) -> Counter[str]:
    """One machine for each operator and type."""
    used = {(operator, floor.operations[operation].machine) for operator, operation in allocation}
    return Counter(machine for _, machine in used if machine is not None)


def measures(floor: Floor, allocation: Allocation) -> dict[Measure, Fraction | int]:
    work = work_of(allocation)
    return {
        "operators": len(work),
        "takt": max(loads(floor, allocation).values(), default=0),
        "moves": len(allocation.keys() - floor.today),
        "assignments": len(allocation),
        "distance": sum(operations[-1] - operations[0] for operations in work.values()),
    }


def breaches(floor: Floor, allocation: Allocation) -> list[Breach]:
    return [
        *_of_shares(floor, allocation),
        *_of_operators(floor, allocation),
        *_of_the_line(floor, allocation),
    ]


def _of_shares(floor: Floor, allocation: Allocation) -> Iterator[Breach]:
    shares: list[dict[int, Fraction]] = [{} for _ in floor.operations]
    for (operator, operation), share in sorted(allocation.items()):
        shares[operation][operator] = share
        if operation not in floor.operators[operator].ratings:
            yield Breach("skill", operator, (operation,))
        if share <= 0 or share < floor.least_share:
            yield Breach("least share", operator, (operation,), share)
    for operation, by_operator in enumerate(shares):
        if (total := sum(by_operator.values())) != 1:
            yield Breach("shares", None, (operation,), total)
    for first, second in floor.together:
        if shares[first] != shares[second]:
            yield Breach("together", None, (first, second))
    for first, second in floor.apart:
        for operator in sorted(shares[first].keys() & shares[second].keys()):
            yield Breach("apart", operator, (first, second))


def _of_operators(floor: Floor, allocation: Allocation) -> Iterator[Breach]:
    for operator, work in work_of(allocation).items():
        if len(work) > floor.most_operations:
            yield Breach("operations", operator, tuple(work), len(work))
        types = {floor.operations[operation].machine for operation in work} - {None}
        if len(types) > floor.most_machines:
            yield Breach("machines", operator, tuple(work), len(types))
        if floor.reach is not None and work[-1] - work[0] > floor.reach:
            yield Breach("reach", operator, (work[0], work[-1]), work[-1] - work[0])


def _of_the_line(floor: Floor, allocation: Allocation) -> Iterator[Breach]:
    for machine, count in sorted(machines_needed(floor, allocation).items()):
        if count > floor.owned.get(machine, count):
            yield Breach("own", amount=count, machine=machine)
    for measure, value in measures(floor, allocation).items():
        if measure != "takt" and value > floor.limits.get(measure, value):
            yield Breach(measure, amount=value)
    if "takt" in floor.limits:
        work = work_of(allocation)
        for operator, load in sorted(loads(floor, allocation).items()):
            if load > floor.limits["takt"]:
                yield Breach("takt", operator, tuple(work[operator]), load)
