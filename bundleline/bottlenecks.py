"""What holds the output back, and the one piece of training that would raise it most."""

from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median_low

import numpy as np

from bundleline.bounds import most_staff
from bundleline.diving import Dive
from bundleline.floor import Floor, Operator
from bundleline.incumbent import TAKT_GAP, Verified, verified
from bundleline.jobs import NOISE, Floats, Jobs, marked
from bundleline.relaxation import Relaxation, Relaxed
from rulelang.checks.deadline import Deadline

_SCARCE_FROM = 1.15
"""How much dearer than the line's average an operation's standard minute must be."""
_MOST_NAMED = 5
_MOST_TRIED = 40


@dataclass(frozen=True)
class Training:
    """With this rating for this pair, a verified allocation has this takt."""

    operator: int
    operation: int
    rating: Fraction
    takt: Fraction
    takt_without: Fraction | int
    """The shortest that was found with no training. Earlier objectives may have kept it off."""


@dataclass(frozen=True)
class Bottlenecks:
    """Operations that too few can do, the worst first, and machine types that are too few."""

    operations: tuple[int, ...] = ()
    machines: tuple[str, ...] = ()
    training: Training | None = None


def bottlenecks(floor: Floor, best: Verified, deadline: Deadline) -> Bottlenecks:
    """Read from the relaxation's prices. Where operators are minimised, none is added."""
    floor = floor.unlimited("takt")
    if "operators" in floor.objectives and "operators" not in floor.tie_breakers:
        floor = floor.limited("operators", best.measures["operators"])
    jobs = Jobs(floor)
    relaxed = Relaxation(jobs, most_staff(floor), deadline).solve(jobs.able)
    if relaxed is None:
        return Bottlenecks()
    machines = tuple(name for name, price in relaxed.machine_prices.items() if price > NOISE)
    scarce = _scarce(jobs, relaxed, machines)
    return Bottlenecks(scarce, machines, _best_training(jobs, relaxed, best, deadline))


def _scarce(jobs: Jobs, relaxed: Relaxed, machines: tuple[str, ...]) -> tuple[int, ...]:
    standard = _standard_times(jobs)
    dearness = relaxed.job_prices / (standard + NOISE) * standard.sum() / relaxed.job_prices.sum()
    is_scarce = (dearness > _SCARCE_FROM) & ~jobs.able.all(axis=0)
    found = [job for job in marked(is_scarce) if jobs.machines[job].isdisjoint(machines)]
    found.sort(key=lambda job: -round(dearness[job], 6))
    return tuple(each for job in found for each in jobs.operations[job])[:_MOST_NAMED]


def _best_training(
    jobs: Jobs, relaxed: Relaxed, best: Verified, deadline: Deadline
) -> Training | None:
    """Tries the pairs that the prices favour. A trainee gets the median of their own ratings."""
    floor, random = jobs.floor, np.random.default_rng(0)
    usual = [median_low(each.ratings.values() or [Fraction(0)]) for each in floor.operators]
    # What an hour of the operator would earn at the job, less what it earns now.
    standard = _standard_times(jobs)
    gains = np.outer(list(map(float, usual)), relaxed.job_prices / (standard + NOISE))
    gains = np.where(jobs.able, 0, gains - relaxed.operator_prices[:, None])
    # No one can earn more at a job than its whole price.
    gains *= (standard / relaxed.takt).clip(max=1)
    # Where training is not what gains, as under a `tolerance`, it must not get the credit.
    untrained = _dived(jobs, best, None, best.measures["takt"], random, deadline)
    untrained = untrained or best.measures["takt"]
    takt = untrained / (1 + Fraction(TAKT_GAP))
    training = None
    for place in (-gains).argsort(axis=None, kind="stable")[:_MOST_TRIED].tolist():
        operator, job = divmod(place, jobs.count)
        if gains[operator, job] <= NOISE or deadline.has_passed:
            break
        ratings = floor.operators[operator].ratings
        missing = [each for each in jobs.operations[job] if each not in ratings]
        if len(missing) != 1 or not usual[operator]:
            continue
        operators = list(floor.operators)
        operators[operator] = Operator(
            operators[operator].name, {**ratings, missing[0]: usual[operator]}
        )
        trained = Jobs(replace(floor, operators=tuple(operators)))
        if shorter := _dived(trained, best, (operator, job), takt, random, deadline):
            takt = Fraction(shorter)
            training = Training(operator, missing[0], usual[operator], takt, untrained)
    return training


def _dived(
    jobs: Jobs,
    best: Verified,
    pair: tuple[int, int] | None,
    to_beat: Fraction | int,
    random: np.random.Generator,
    deadline: Deadline,
) -> Fraction | int | None:
    """A verified takt below `to_beat`, of an allocation that has the pair."""
    relaxation = Relaxation(jobs, most_staff(jobs.floor), deadline)
    allowed = best.plan.copy()
    if pair:
        allowed[pair] = True
    shortest = None
    for choices in allowed, jobs.able:
        dive = Dive(jobs, jobs.floor, choices, random)
        relaxed = dive.run(relaxation, give_up_at=float(to_beat) / jobs.unit)
        found = relaxed and verified(jobs, jobs.floor, relaxed.plan)
        if found and found.measures["takt"] < to_beat and (pair is None or found.plan[pair]):
            shortest = to_beat = found.measures["takt"]
    return shortest


def _standard_times(jobs: Jobs) -> Floats:
    operations = jobs.floor.operations
    times = [float(sum(operations[each].time for each in group)) for group in jobs.operations]
    return np.array([time / jobs.unit for time in times])
