"""What the operators of a line that one long task holds back could make, if they shared it."""

from dataclasses import replace
from fractions import Fraction
from math import ceil

from rulelang import constraints as kinds
from rulelang import limits
from rulelang.checks.wording import described
from rulelang.figures import Figures, Value
from rulelang.findings import Finding, Location, Source
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options
from stationsearch.run.tuning import TUNING
from taktline.views.line_figures import pace_of
from taktline.views.text import hourly, timed

_SECONDS = 1.5
_EFFORT = 0.3
_WORTH_SHARING = Fraction(11, 10)
"""Where all operators have work, the cycle must be so many times that of an even line."""


def unused_operators(best: Figures, seconds: float) -> list[Finding]:
    """A note, where the shortest cycle was asked for and one task alone sets it."""
    problem, used = best.problem, best.balance.operators
    stations = problem.one(kinds.StationLimit)
    allowed = problem.most_operators or (stations and stations.most * problem.largest_crew)
    if problem.objectives[0] != Objective.CYCLE or not allowed:
        return []
    if problem.two_sided:  # It has no crews to offer.
        return []
    task = max(best.times, key=best.times.__getitem__)
    longest, crew = best.times[task], problem.largest_crew
    if not longest or problem.crews_when_needed or Fraction(longest, crew) != best.cycle:
        return []
    even = Fraction(sum(best.loads), allowed)
    has_spare = used < (problem.most_operators or 0)
    if not has_spare and best.cycle < even * _WORTH_SHARING:
        return []
    crew = min(max(crew + 1, ceil(longest / even)), limits.MAX_CREW)
    option = f'--rule "operators per station {crew}"'
    hint = f"With {option}, a station's operators share its tasks"
    trial = _with_crews(problem, crew, min(seconds, _SECONDS)) if problem.most_operators else None
    if trial and trial.best and trial.best.cycle < best.cycle:
        doubt = "" if trial.goal().is_proved else " or better"
        hint += f" and reach {_pace(problem, trial.best.cycle)}{doubt}"
    hint += f". On a bundle line, `taktline allocate` can reach {_pace(problem, even)} at best"
    hint += f" with {allowed} operators."
    message = f"Task {described(problem, task)} sets the cycle, "
    if has_spare and Objective.OPERATORS in problem.objectives:
        message += f"so only {used} of the {allowed} operators are needed."
    else:
        message += "so more operators or stations would add nothing."
    place = problem.tasks[task].source.location
    return [Finding("unused-operators", "note", message, hint, (), problem.names([task]), (place,))]


def _with_crews(problem: Problem, most: int, seconds: float) -> Incumbent:
    """A short run that compiles nothing."""
    rules = (rule for rule in problem.constraints if not isinstance(rule, kinds.Crew))
    crew = kinds.Crew(most, False, Source(Location("--rule")))
    problem = replace(problem, objectives=(Objective.CYCLE,)).with_constraints([*rules, crew])
    incumbent = Incumbent(problem, Clock(seconds))
    offer_first_balance(incumbent, "first balance")
    if len(problem.tasks) <= TUNING.small_line and not incumbent.is_over:
        from cpmodel import cp

        cp.work_on_goal(incumbent, Options(workers=1), _EFFORT)
    return incumbent


def _pace(problem: Problem, cycle: Value) -> str:
    _, output = pace_of(problem, cycle)
    if output:
        return hourly(output)
    return f"a cycle of {timed(float(cycle * problem.tick), problem.unit)}"
