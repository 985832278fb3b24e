"""What a U-line's work would need on a straight line, and so what the U saves."""

from dataclasses import dataclass, replace

from rulelang.figures import in_user_terms
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent, exceeds

_SHARE_OF_THE_TIME = 0.25


@dataclass(frozen=True, slots=True)
class StraightLine:
    """The same rules on a straight line, balanced by the same method for the first objective."""

    objective: str
    value: float | None
    """None if no straight balance was found."""
    bound: float | None
    """None if it is proved that there is none."""
    saving: float | None
    """The straight line's value less the U's. It is never negative."""
    proved: bool
    """Whether neither line can do better, so that the saving is exact."""


def straight_run(u_line: Incumbent) -> Incumbent:
    """The run that goes before that of the U, and whose balance that one starts from."""
    problem = u_line.problem
    straight = replace(problem.straightened(), objectives=problem.objectives[:1])
    return Incumbent(straight, Clock(_SHARE_OF_THE_TIME * u_line.clock.remaining), u_line.gap)


def resumed(straight: Incumbent, u_line: Incumbent) -> Incumbent | None:
    """A further straight run for the time that the U has left; none if it has nothing to settle."""
    goal = straight.goals()[0]
    if straight.is_infeasible or not u_line.best:
        return None
    again = Incumbent(straight.problem, Clock(u_line.clock.remaining), u_line.gap)
    again.raise_bound((), max(goal.bound, u_line.goals()[0].bound))
    if straight.best:
        again.offer(straight.best.balance, straight.found_by)
    return None if again.is_over else again


def compared(straight: Incumbent, u_line: Incumbent) -> StraightLine | None:
    """None where the U has no balance."""
    problem, own, other = u_line.problem, u_line.goals()[0], straight.goals()[0]
    name = own.objective
    if own.value is None:
        return None
    if straight.is_infeasible:
        return StraightLine(name, None, None, None, proved=True)
    # Each straight balance is one of the U, so the U's bound holds for it too.
    bound = max(own.bound, other.bound)
    if other.value is None:
        return StraightLine(name, None, in_user_terms(problem, name, bound), None, proved=False)
    proved = own.is_proved and not exceeds(problem, name, other.value, bound)
    if name.time_power == 2:
        saving = in_user_terms(problem, name, other.value) - in_user_terms(problem, name, own.value)
    else:
        saving = in_user_terms(problem, name, other.value - own.value)
    value, least = (in_user_terms(problem, name, each) for each in (other.value, bound))
    return StraightLine(name, value, least, saving, proved)
