"""What the page's script shows of the task that is pointed at."""

from collections import defaultdict
from typing import Any

from rulelang.figures import Figures
from rulelang.findings import Source, in_words
from rulelang.problem import Problem
from rulelang.units import shown
from taktline.views.marks import Marks
from taktline.views.text import clean, rule_name, rule_text, timed


def task_index(problem: Problem, figures: Figures | None, marks: Marks) -> dict[str, Any]:
    """Tasks and rules refer to each other by number, so that each text stands once."""
    named: dict[Source, dict[int, None]] = defaultdict(dict)
    for constraint in problem.constraints:
        for task in constraint.named_tasks():
            named[constraint.source][task] = None
    return {
        "tasks": [
            {
                "name": clean(task.name),
                "description": clean(task.description),
                "facts": clean(" · ".join(filter(None, _facts(problem, figures, number)))),
                "findings": marks.numbers.get(number, []),
            }
            for number, task in enumerate(problem.tasks)
        ],
        "rules": [
            {"name": clean(rule_name(source)), "text": clean(rule_text(source)), "tasks": [*tasks]}
            for source, tasks in named.items()
        ],
        "findings": [
            {"severity": finding.severity, "message": clean(finding.message)}
            for finding in marks.findings
        ],
    }


def _facts(problem: Problem, figures: Figures | None, number: int) -> list[str | None]:
    task, place, ticks = problem.tasks[number], None, problem.tasks[number].time
    if figures:
        station = figures.balance.station_of.get(number)
        place = f"station {station}" if station else "not performed"
        ticks = figures.times.get(number, ticks)
    usual = f" (otherwise {shown(task.time * problem.tick)})" * (ticks != task.time)
    own = figures.model_times(number) if figures else task.model_times
    return [
        place,
        f"time {timed(float(ticks * problem.tick), problem.unit)}{usual}",
        *(f"{m.name} {shown(t * problem.tick)}" for m, t in zip(problem.models, own, strict=True)),
        f"sd {shown(task.sd * problem.tick)}" if task.sd else None,
        task.machine or task.handwork,
        task.line and f"line {task.line}",
        *(f"{name} {shown(amount)}" for name, amount in task.attributes),
        *(f"{name} {value}" for name, value in task.labels),
        f"in {in_words(task.groups)}" if task.groups else None,
    ]
