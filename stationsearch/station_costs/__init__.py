"""Searches and bounds for objectives that add up over the stations.

A linear program over all possible stations puts a price on each task, and gives a bound. A beam
then fills stations whose cost is close to the prices of their tasks.
"""

from rulelang.constraints import MachineLimit, Peak
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.support import WITH_LINE_LIMITS
from stationsearch.run.incumbent import Goal
from stationsearch.run.tuning import TUNING

SUPPORT = WITH_LINE_LIMITS.plus(Peak)
"""The bounds hold under all of these. Some the beam leaves out, and the verifier then decides."""


def suits(problem: Problem, goal: Goal) -> bool:
    """Whether the goal adds up over stations, and there is more to a station than its load."""
    settled = goal.settled_values(problem)
    if goal.value is None or Objective.SMOOTHNESS in settled or Objective.MOVES in settled:
        return False
    if goal.objective in (Objective.MACHINES, Objective.SMOOTHNESS):
        return True
    if len(problem.tasks) > TUNING.large_line:
        return problem.largest_crew > 1 and goal.objective.is_line_size
    counts_machines = Objective.MACHINES in settled or problem.all(MachineLimit)
    is_plain = problem.largest_crew == 1 and not (problem.z or counts_machines)
    return goal.objective.is_about_capacity and not is_plain
