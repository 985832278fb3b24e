"""`models` and `peak` in rule files: their meaning, their mistakes, and the commands on them."""

from fractions import Fraction

import pytest

import taktline
from rulelang.text.printer import body_text
from stationsearch.bounds import LowerBounds
from tests.stationsearch.test_search import searched
from tests.support import case

TASKS = "task roof 40 wagon 55 van 0\ntask hatch 10 wagon 30\ntask doors 25 van 50\n"
MIX = "models sedan 60%, wagon 30%, van 10%\n"
LINE = f"{TASKS}{MIX}cycle 60\n"


def times(problem):
    """Each task's mean, and then its time for each model."""
    return [[time * problem.tick for time in (t.time, *t.model_times)] for t in problem.tasks]


def findings(text):
    try:
        return taktline.check(taktline.parse(text)).findings
    except taktline.InputError as fault:
        return fault.findings


def told(finding):
    return f"{finding.message} {finding.hint}"


@pytest.mark.parametrize("mix", [MIX, "Models sedan 300, WAGON 150, van 50\n"])
def test_a_time_is_the_mean_over_the_mix(mix):
    assert times(taktline.parse(TASKS + mix)) == [
        [Fraction("40.5"), 40, 55, 0],
        [16, 10, 30, 10],
        [Fraction("27.5"), 25, 25, 50],
    ]


def test_means_are_exact_and_the_tick_is_no_finer_than_they_need():
    problem = taktline.parse("models a 100, b 200\ntask A 10 b 20\ntask B 30 b 20")
    assert (problem.tick, [task.time for task in problem.tasks]) == (Fraction(10, 3), [5, 7])


def test_a_models_bare_time_has_the_unit_of_its_task():
    text = "unit s\nmodels S 1, M 1\ntask A 1 min M 2\ntask B 20 S 0.5 min M 10s"
    assert times(taktline.parse(text)) == [[90, 60, 120], [20, 30, 10]]


def test_without_models_the_new_words_are_names_and_a_models_time_does_nothing():
    problem = taktline.parse(
        "task models 1 peak 2\ntask peak 2 wagon 9\nmodels -> peak\npeak after models\n"
        "models alone\npeak per station 3"
    )
    assert (problem.models, problem.peak_limit, times(problem)) == ((), None, [[1], [2]])


@pytest.mark.parametrize(
    "statement",
    ['models "after" 0.5, "big car" 2', "models a 99.5%, b 0.5%", "peak 1.5 min", "peak 120%"],
)
def test_the_printer_writes_it_back(statement):
    rest = "models a 1" if statement.startswith("peak") else ""
    problem = taktline.parse(f"{statement}\n{rest}\nunit min\ncycle 1\ntask A 1")
    assert body_text(problem.syntax.statements[0].body) == statement


@pytest.mark.parametrize("peak", ["peak 72", "peak 120%"])
def test_the_efficiency_applies_to_the_peak_once(peak):
    problem = taktline.parse(f"{LINE}{peak}\nefficiency 50%")
    assert problem.peak_limit * problem.tick == 36


@pytest.mark.parametrize(
    ("rules", "severity", "place", "words"),
    [
        ("models sedan 60%, wagon 30%, van 5%", "error", (4, 1), "95%, not to 100%"),
        ("models a 33%, wagon 33%, van 33%", "error", (4, 1), "`models a 1, wagon 1, van 1`"),
        ("models van 1, wagon 1, Wagon 1", "error", (4, 24), "Wagon is named twice"),
        ("models van 60%, wagon 40", "error", (4, 23), "both per cents and quantities"),
        ("models van 0, wagon 0", "error", (4, 1), "No model of this mix is built"),
        ("models van 1, wagon 1, line 1", "error", (4, 24), "cannot be called `line`"),
        ("models van 1.123456789, wagon 1493337", "error", (4, 1), "smaller quantities"),
        ("models sedan 1, wagn 1, van 1", "error", (1, 14), "has `wagn`, which no task names"),
        (f"{MIX}task x 5 wagno 7", "warning", (5, 10), "Did you mean `wagon`?"),
        ("models sedan 1, estate 1, van 1", "warning", (4, 8), "have numbers for wagon"),
        (f"{MIX}task x 5 wagon no", "error", (5, 16), "0 if the model does without"),
        ('models 520 1\ntask x 5 "X" 520 7', "error", (5, 18), '`"520" 55`'),
        ("unit s\ntask x 5 wagon 7 s", "error", (5, 10), "has a time, and is not a model"),
        (f"{MIX}wagon per station 70", "error", (5, 1), "limited by `peak`"),
        (f"{MIX}group g = van 0", "error", (5, 15), "`van` is a model"),
        ("models sedan 0.5, wagon 0.3, van 0.3", "warning", (4, 1), "add up to 1.1, not to 1"),
        ("models sedan 1, wagon GT 1", "error", (4, 26), '"X 200" 40%'),
        (f"{MIX}peak 1.2\ncycle 200", "warning", (5, 1), "write `peak 120%`"),
        ("peak 90", "error", (4, 1), "there are no models"),
        (f"{MIX}peak 0", "error", (5, 1), "The peak is 0"),
        (f"{MIX}peak 120%", "error", (5, 1), "share of the cycle limit, and there is none"),
        (f"{MIX}peak 90\nlayout two-sided", "error", (5, 1), "cannot take `peak`"),
        (f"{MIX}peak 40%\ncycle 200", "warning", (5, 1), "write `peak 140%`"),
        (
            f"{MIX}peak 52",
            "error",
            (1, 20),
            "55 for wagon, and the peak allows 52. Write `peak 55`",
        ),
        (f"{MIX}peak 110%\ncycle 48", "error", (1, 20), "Write `peak 115%`"),
        (f"{MIX}peak 70\ntogether roof, hatch", "error", (6, 1), "needs 85 for wagon"),
        (f"{MIX}peak 70\ntogether roof, hatch", "error", (6, 1), "`peak 85` would do"),
        (
            f"{MIX}peak 110%\ncycle 70\nroof with hatch",
            "error",
            (7, 1),
            "`peak 122%` or `cycle 77.5`",
        ),
        (f"{MIX}peak 60\nstations 1", "error", (6, 1), "work on wagon comes to 110"),
    ],
)
def test_a_mistake_gets_its_place_cause_and_mend(rules, severity, place, words):
    (found,) = (finding for finding in findings(TASKS + rules) if words in told(finding))
    assert (found.severity, found.locations[0].line, found.locations[0].column) == (
        severity,
        *place,
    )
    assert found.hint


def test_a_sound_line_gets_no_finding_and_its_peak_costs_an_operator():
    path = case("mixed-models.rules")
    assert not taktline.check(path).findings
    assert taktline.solve(path, method="cp").operators == 5
    assert taktline.solve(path, method="cp", rules="peak 300%").operators == 4
    assert "peak 120%" in [s.text for p in taktline.price(path).prices for s in p.statements]


@pytest.mark.parametrize("method", ["rpw", "largest", "next-fit", "network", "ga-classic"])
def test_a_published_method_refuses_the_peak_by_name(method):
    with pytest.raises(taktline.InputError, match=r"cannot honour .*`peak 90`"):
        taktline.solve(taktline.parse(f"{LINE}peak 90"), method=method)


def test_each_model_has_a_packing_bound_of_its_own():
    tasks = "".join(f"task {n} 1 van 6\n" for n in range(4))
    assert (
        LowerBounds(taktline.parse(f"{tasks}models car 9, van 1\ncycle 9\npeak 10")).after(()) == 4
    )


def test_a_takes_time_that_equals_the_mean_still_holds_for_all_models():
    line = "models a 1, b 1\ntask A 4\ntask B 0 b 8\ncycle 8\npeak 8\n"
    rule = "if A then B takes 4"
    assert searched(line, "", 30).operators == 2
    assert searched(line + rule, "", 30).operators == 1
    assert "redundant-rule" not in [finding.code for finding in findings(line + rule)]
    assert not taktline.diff(taktline.parse(line), taktline.parse(line + rule)).equal


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (MIX, "models van 1, wagon 3, sedan 6\n", []),
        ("hatch 10 wagon 30", "hatch 30 sedan 10 van 10", []),
        ("wagon 55", "wagon 50", ["takes 55 for wagon in a and 50 for wagon in b"]),
        ("hatch 10 wagon 30", "hatch 16", ["10 for van in a and 16 in b"]),
        ("60%, wagon 30%", "50%, wagon 40%", ["`models sedan 50%, wagon 40%, van 10%` in b"]),
        ("peak 90", "peak 150%", ["`peak 90` in a and `peak 150%` in b"]),
    ],
)
def test_diff_compares_the_mix_the_peak_and_each_models_time(old, new, said):
    text = f"{LINE}peak 90"
    sides = taktline.parse(text, file="a"), taktline.parse(text.replace(old, new), file="b")
    found = taktline.diff(*sides).findings
    assert len(found) == len(said)
    assert all(words in finding.message for words, finding in zip(said, found, strict=True))


def test_merge_takes_the_median_of_each_models_times_and_not_of_the_means():
    texts = [
        f"unit s\n{MIX}task roof 40 wagon 50 van 0\npeak 90",
        f"unit min\n{MIX}task roof 0.7 wagon 1 van 0",
        f"unit s\n{MIX}task roof 44 wagon 56 van 0",
        "unit s\ntask roof 42",
    ]
    merge = taktline.merge([taktline.parse(text) for text in texts])
    assert times(merge.problem) == [[42, 42, 56, 0]]
    assert merge.problem.peak_limit * merge.problem.tick == 90
    assert any("takes for wagon 50 s" in finding.message for finding in merge.findings)


def test_a_sweep_over_operators_asks_for_the_peak_as_a_time():
    with pytest.raises(taktline.InputError) as fault:
        taktline.sweep(taktline.parse(f"{LINE}peak 120%"), operators="1..3")
    assert '--rule "peak 72"' in told(fault.value.findings[0])
    rows = taktline.sweep(taktline.parse(f"{LINE}peak 72"), operators="1..3").rows
    assert [row.status for row in rows] == ["infeasible", "optimal", "optimal"]


def test_rebalancing_moves_a_task_off_a_station_that_passes_the_peak(tmp_path):
    (today := tmp_path / "today.csv").write_text("Task,Station\nroof,1\nhatch,1\ndoors,2\n")
    line = f'{LINE}today "{today}"\nminimize operators, moves\n'
    assert taktline.solve(taktline.parse(line)).moves == 0
    result = taktline.solve(taktline.parse(f"{line}peak 120%"))
    assert (result.status, result.operators, result.moves) == ("optimal", 2, 1)


def test_no_peak_binds_a_model_that_is_not_built():
    text = "models a 1, b 0\ntask X 4 b 9\ntask Y 4 b 9\ncycle 10\npeak 10"
    result = taktline.solve(taktline.parse(text))
    assert [station.model_loads for station in result.stations] == [{"a": 8, "b": 0}]
