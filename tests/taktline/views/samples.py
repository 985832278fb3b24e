"""Answers to draw. Most are made from a given balance, so that no test waits for a solver."""

import random
from dataclasses import replace
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import taktline
from rulelang.names import quoted
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from taktline.commands.compare.comparing import Comparison, ComparisonRow
from taktline.commands.solve.many.answer import FileResult, ManyResults
from taktline.engine.result import Result
from taktline.io.loading import overridden
from taktline.io.overrides import Overrides
from tests.support import balance_of, case

JEANS = [["2", "4", "10"], ["1", "3", "5"], ["6", "9", "7"], ["8", "11", "12"]]
HOSTILE = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror=alert(1)>',
    "</text></svg><!--",
    "{{ 7 * 7 }} &amp; ]]>",
    "=SUM(A1:A9)",
    "+1",
    "-2",
    "@cmd",
    "'=kept",
    "007",
    "_x0041_",
    "#N/A",
]
CONTROLS = "bell\x07 escape\x1b[31m turn\u202e end\uffff"


def result_of(problem, stations=None, crews=None):
    """A result with this balance, or else with a greedy one."""
    incumbent = Incumbent(problem, Clock(60))
    if stations:
        incumbent.offer(balance_of(problem, stations, crews), "largest")
    else:
        offer_first_balance(incumbent, "largest")
    assert incumbent.best
    return Result.of(incumbent, "largest", [])


@cache
def jeans():
    return result_of(taktline.load(case("jeans.rules")), JEANS)


@cache
def shorts():
    return result_of(taktline.load(case("shorts-or.rules")))


@cache
def long_names():
    problem = taktline.load(Path(__file__).with_name("long-names.rules"))
    stations = [problem.names(tasks) for tasks in ([0, 1], [2, 6], [9], [4, 5, 7, 8])]
    return result_of(problem, stations, [1, 2, 1, 1])


@cache
def large():
    """1,000 tasks, with arcs that reach far."""
    chance = random.Random(0)
    lines = ["cycle 1000"]
    lines += [f"task {n} {chance.randint(1, 450)} machine m{n % 12}" for n in range(1000)]
    for task in range(3, 1000):
        lines.append("if {} or ({}, {}) then ".format(*chance.sample(range(task), 3)) + str(task))
    return result_of(taktline.parse("\n".join(lines)))


def hostile_problem(names=HOSTILE, *rules):
    """Each name is also a description and a machine, and the first is the title."""
    names = list(map(quoted, names))
    lines = [f"name {names[0]}", "demand 10 per 30", *rules]
    lines += [f"task {name} 1 {name} machine {name}" for name in names]
    lines += [" -> ".join(names), f"if {names[0]} or {names[1]} then {names[2]}"]
    lines += [f"prefer {names[0]} with {names[-1]}"]
    return taktline.parse("\n".join(lines), file="<b>&.rules")


def comparison_of(result):
    evolved = replace(result, method="ga-classic", fitness_history=(9.0, 7.5, 7.5, 6.0))
    refusal = taktline.Finding("unsupported", "error", "`next-fit` cannot honour R3.")
    rows = (
        ComparisonRow(result.method, result),
        ComparisonRow(evolved.method, evolved),
        ComparisonRow("next-fit", None, (refusal,)),
    )
    return Comparison(rows, result.problem)


def many_of(*results):
    unreadable = taktline.Finding("file", "error", "There is no file lost.rules.")
    models = [FileResult(r.problem.syntax.file, r.status, r, r.findings) for r in results]
    return ManyResults(results=(*models, FileResult("lost.rules", "error", None, (unreadable,))))


def every_answer(problem):
    """By kind, each about this problem, which has a `demand`."""
    result = result_of(problem)
    backwards = [[task.name for task in reversed(problem.tasks)]]
    today = [[task.name] for task in reversed(problem.tasks)] + [["<i>dropped"]]
    return {
        "solve": result,
        "rebalance": result_of(overridden(problem, Overrides(today=today))),
        "trade-off": taktline.sweep(problem, operators="1..2", today=today, method="largest"),
        "many": many_of(result),
        "check": taktline.check(problem),
        "verify": taktline.verify(problem, backwards),
        "sweep": taktline.sweep(problem, "5..12", method="largest"),
        "compare": comparison_of(result),
        "diff": taktline.diff(problem, jeans().problem),
    }


@cache
def hostile_answers():
    return every_answer(hostile_problem([*HOSTILE, CONTROLS]))


def saved(answer, folder, extension):
    path = folder / f"answer{extension}"
    taktline.save(answer, path)
    return path


def classed(svg, *classes):
    """The elements of an SVG text that have all these classes."""
    elements = ElementTree.fromstring(svg).iter()
    return [e for e in elements if set(classes) <= set(e.get("class", "").split())]
