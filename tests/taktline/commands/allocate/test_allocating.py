import _thread
import json
from collections import Counter

import pytest

import taktline
from tests.support import case, run

POLO = case("polo-bulletin.xlsx")
TODAY = case("polo-today.csv")
SMALL = """
name "Tee"
unit min
task A 0.6 "Join" machine overlock
task B 0.9 "Hem" machine flatlock
task C 0.3 "Label" machine lockstitch
"""
SKILLED = f"""{SMALL}
operator Ana overlock 100%, lockstitch 100%
operator Bo flatlock 75%
operator Cy lockstitch 60%, A 60%
"""


def allocated(text, **options):
    return taktline.allocate(taktline.parse(text), **options)


def refusal(text, **options):
    with pytest.raises(taktline.InputError) as raised:
        allocated(text, **options)
    return raised.value.findings[0]


def pairs(result):
    return {(each.operator, each.task) for each in result.allocation}


def test_a_demand_gives_the_fewest_operators_and_then_the_shortest_takt():
    result = allocated(SMALL, demand="60 per 1 h", efficiency="50%")
    assert (result.status, result.operators, result.takt_limit) == ("optimal", 4, 1)
    assert result.takt == pytest.approx(0.9)
    assert result.output_per_hour == pytest.approx(60 / 0.9)
    assert [(goal.name, goal.value) for goal in result.objectives] == [
        *(("operators", 4), ("takt", pytest.approx(0.9))),
        *(("assignments", 5), ("distance", 2)),
    ]
    shares = Counter()
    for each in result.allocation:
        shares[each.task] += each.share
    assert shares == pytest.approx(dict.fromkeys("ABC", 1))


def test_a_tolerance_buys_a_simpler_line():
    exact, simple = (allocated(f"{SMALL}operators 5\ntolerance {n}%") for n in (0, 30))
    assert (exact.takt, len(exact.allocation)) == (pytest.approx(0.36), 7)
    assert (simple.takt, len(simple.allocation)) == (pytest.approx(0.45), 5)
    assert simple.status == "optimal"


def test_skills_name_what_holds_the_output_back_and_the_training():
    result = allocated(SKILLED)
    assert (result.takt, result.bottlenecks.tasks) == (pytest.approx(1.2), ("B",))
    training = result.bottlenecks.training
    assert (training.operator, training.task, training.rating) == ("Ana", "B", 1)
    trained = allocated(SKILLED.replace("Ana overlock", "Ana B 100%, overlock"))
    assert training.takt == pytest.approx(trained.takt)


def test_training_gets_no_credit_for_what_moves_alone_would_gain():
    options = {"skills": case("polo-skills.csv"), "today": TODAY, "minimize": "moves"}
    result = taktline.allocate(POLO, time_limit=60, **options)
    assert (result.moves, result.bottlenecks.slowest) == (0, ("11", "12"))
    training = result.bottlenecks.training
    assert training.takt < training.takt_without == pytest.approx(0.28 / 0.7 + 0.3 / 0.65)
    assert training.takt_without < result.takt


def test_what_an_operator_gives_up_is_listed(tmp_path):
    today = tmp_path / "today.csv"
    today.write_text("Operator,Operations\nAna,A + B\nBo,B\nCy,C\n")
    rules = f"{SMALL}operations per operator 1"
    document = allocated(rules, today=today, minimize="moves").to_dict()
    assert (document["moves"], document["given_up"]) == (0, [{"operator": "Ana", "task": "B"}])


def test_too_few_machines_are_named():
    result = allocated(f"{SMALL}operators 4\nown 1 flatlock")
    assert (result.takt, result.bottlenecks.machines) == (pytest.approx(0.9), ("flatlock",))
    assert result.machines_needed["flatlock"] == 1


def test_handwork_is_no_machine():
    rules = f"{SMALL}operators 1\nmachines per operator 2\n"
    assert allocated(rules).status == "infeasible"
    assert allocated(f"{rules}handwork flatlock").machines_needed == {
        "overlock": 1,
        "lockstitch": 1,
    }


def test_precedence_sets_the_places_that_reach_counts():
    rules = f"{SMALL}operators 2\nreach 1\ntogether A, C\n"
    assert allocated(rules).status == "infeasible"
    assert pairs(allocated(f"{rules}C -> B")) == {("P01", "A"), ("P01", "C"), ("P02", "B")}


def test_the_order_of_the_file_yields_where_it_would_shut_a_task_out():
    result = allocated(f"{SMALL}operators 1\nmachines per operator 3\nA xor B -> C")
    assert [each.task for each in result.allocation] == ["A", "C", "B"]


def test_apart():
    assert allocated(f"{SMALL}operators 2\napart A, C\nleast share 50%").takt == pytest.approx(1.05)


@pytest.mark.parametrize(
    ("rules", "code", "words"),
    [
        (f"{SKILLED}absent Bo", "nobody-can", 'task B "Hem"'),
        (f"{SKILLED}demand 60 per 1 h", "understaffed", 'task B "Hem"'),
        (f"{SMALL}demand 60 per 30 min\noperators 3", "understaffed", "at most 100.0 pieces"),
        (f"{SMALL}cycle 0.5\nown 1 flatlock", "own", "at least 2 flatlock"),
        (f"{SMALL}operators 2\noperations per operator 1", "understaffed", "at least 3 operators"),
        (f"{SMALL}operators 2\napart A, B, C", "conflict", "No allocation"),
        (f"{SKILLED}absent Ana, Bo, Cy", "understaffed", "Nobody is present"),
    ],
)
def test_an_impossible_line_says_why(rules, code, words):
    result = allocated(rules)
    assert (result.status, result.allocation, result.objectives) == ("infeasible", (), ())
    assert result.findings[-1].code == code
    assert words in result.findings[-1].message


@pytest.mark.parametrize(
    "rule",
    [
        *("stations 3", "operators per station 2", "machines per station 1", "confidence 95%"),
        *("A at 1", "A before B", "A within 2 of B", "A with B or A with C", "A alone"),
        *("prefer A with B", "choose A xor B", "if A then B takes 0.2"),
    ],
)
def test_every_other_rule_is_refused_by_name(rule):
    found = refusal(f"{SMALL}operators 3\n{rule}")
    assert found.code == "unsupported"
    assert f"`{rule}`" in found.message


def test_other_refusals():
    assert "`smoothness`" in refusal(SMALL, operators=3, minimize="smoothness").message
    assert "No order" in refusal(f"{SMALL}A -> B -> A", operators=3).message
    assert "Nothing limits" in refusal(SMALL).message
    assert "Nothing limits" in refusal(SMALL, cycle=1, minimize="takt").message
    assert "is 0" in refusal("task A 0", operators=1).message


@pytest.mark.parametrize(
    "rules",
    [
        f"{SMALL}operators 501",
        f"{SMALL}cycle 0.001\nleast share 0%",
        "operators 9\n" + "".join(f"task {n} 1\n" for n in range(501)),
    ],
    ids=["operators", "demand", "operations"],
)
def test_past_five_hundred_is_refused(rules):
    assert refusal(rules).code == "limit"


def test_the_absent_are_made_up_for_with_the_fewest_moves(tmp_path):
    today = tmp_path / "today.csv"
    today.write_text('Operator,Operations\nAna,A\nBo,B\nCy,B\nDi,"C, X9"\n')
    result = allocated(SMALL, today=today, absent="Di", rules="tolerance 50%")
    assert (result.operators, result.moves, result.absent) == (3, 1, ("Di",))
    assert (result.today.operators, result.today.takt) == (4, pytest.approx(0.6))
    assert [each["task"] for each in result.to_dict()["moved"]] == ["C"]
    assert allocated(SMALL, today=today, absent="Di", rules="moves 0").status == "infeasible"
    hired = allocated(SMALL, today=today, absent="Di", demand="120 per 1 h")
    assert {operator for operator, _ in pairs(hired)} == {"Ana", "Bo", "Cy", "New 1"}
    assert refusal(SKILLED, today=today).code == "unknown-operator"


def test_a_line_of_stations_may_be_today(tmp_path):
    today = tmp_path / "today.csv"
    today.write_text("Task,Station\nA,1\nC,1\nB,2\n")
    assert allocated(SMALL, today=today).moves == 0
    assert "which operator" in refusal(SKILLED, today=today).message


def test_the_polo_needs_thirty_seven_operators():
    options = {"demand": "120 per 1 h", "efficiency": "65%", "minimize": "operators"}
    result = taktline.allocate(POLO, time_limit=60, **options)
    assert (result.status, result.operators) == ("optimal", 37)
    assert result.output_per_hour >= 120


def test_the_polo_gains_a_tenth_with_three_moves():
    options = {"today": TODAY, "efficiency": "65%", "operators": 24, "demand": "57.2 per hour"}
    result = taktline.allocate(POLO, time_limit=60, minimize="moves", **options)
    assert (result.status, result.moves, result.today.output_per_hour) == ("optimal", 3, 52)


def test_four_moves_make_up_for_two_absent_and_more():
    options = {"today": TODAY, "efficiency": "65%", "absent": "P07, P12", "rules": "moves 4"}
    result = taktline.allocate(POLO, time_limit=60, minimize="takt", **options)
    assert (result.status, result.operators) == ("optimal", 22)
    assert result.output_per_hour == pytest.approx(60 * 0.65 / 0.7)


def test_ctrl_c_keeps_the_best_so_far():
    heard = []

    def progress(standing):
        if standing.value is not None and not heard:
            heard.append(standing)
            _thread.interrupt_main()

    result = taktline.allocate(POLO, operators=23, time_limit=600, progress=progress)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert heard[0].bound <= heard[0].value


def test_with_no_time_nothing_is_claimed():
    result = taktline.allocate(POLO, operators=23, time_limit=0)
    assert (result.status, result.findings[-1].code) == ("unknown", "unsolved")


@pytest.mark.faulty
def test_a_fault_withdraws_the_proofs(monkeypatch):
    monkeypatch.setattr("bundleline.search.Counting.least", lambda *_: 1)
    monkeypatch.setattr("bundleline.search.Counting.least_takt", lambda *_: 1.5)
    result = allocated(SMALL, operators=2)
    assert result.status != "optimal"
    assert result.findings[-1].code == "crash"


def test_the_command(tmp_path):
    rules = tmp_path / "tee.rules"
    rules.write_text(SKILLED)
    shown = " ".join(run("allocate", rules).stdout.split())
    assert "Bo B Hem flatlock 100% 50.0 100%" in shown
    assert "Best training Ana on task B" in shown
    document = json.loads(run("allocate", rules, "--json").stdout)
    assert (document["status"], document["output_per_hour"]) == ("optimal", 50)
    assert run("allocate", rules, "--absent", "Bo").exit_code == 1
    assert run("allocate", rules, "--absent", "Bob").exit_code == 2


@pytest.fixture
def three_today(tmp_path):
    """Ana and Bo have 0.6 and 0.9 minutes a piece, and Cy 0.3."""
    path = tmp_path / "today.csv"
    path.write_text("Operator,Operations\nAna,A\nBo,B\nCy,C\n")
    return path


@pytest.mark.parametrize("minimize", ["moves", "takt", "assignments", "distance", None])
@pytest.mark.parametrize(
    ("cycle", "absent", "hired"),
    [(0.6, None, []), (0.9, "Cy", []), (0.6, "Cy", ["New 1"]), (0.45, None, ["New 1"])],
)
def test_nobody_is_hired_unless_the_demand_needs_it(three_today, minimize, cycle, absent, hired):
    result = allocated(SMALL, today=three_today, cycle=cycle, absent=absent, minimize=minimize)
    assert result.status == "optimal"
    assert sorted({who for who, _ in pairs(result)} - {"Ana", "Bo", "Cy"}) == hired


def test_a_limit_on_operators_allows_hiring(three_today):
    result = allocated(SMALL, today=three_today, cycle=0.6, operators=4, minimize="takt")
    assert (result.operators, result.takt) == (4, pytest.approx(0.45))


def test_no_hiring_meets_a_demand_that_the_moves_forbid(three_today):
    assert allocated(SMALL, rules="moves 0", today=three_today, cycle=0.6).status == "infeasible"


def test_the_default_objectives_break_the_ties_of_the_stated_ones(three_today):
    result = allocated(SMALL, today=three_today, absent="Cy", minimize="moves")
    assert (result.moves, result.takt) == (1, pytest.approx(0.9))
    assert [goal.name for goal in result.objectives] == ["moves"]
    ties = result.to_dict()["tie_breakers"]
    assert [goal["name"] for goal in ties] == ["takt", "assignments", "distance"]


def test_an_answer_that_spends_moves_says_how_to_get_fewer(three_today, tmp_path):
    (tee := tmp_path / "tee.rules").write_text(SMALL)
    call = "allocate", tee, "--today", three_today, "--cycle", "0.6"
    assert "--minimize moves" in run(*call).output
    assert "Fewer moves" not in run(*call, "--minimize", "moves").output


@pytest.mark.parametrize(("rating", "output", "warnings"), [("80%", 48, 1), ("x", 24, 0)])
def test_an_efficiency_that_the_ratings_replace_is_not_shown_as_applied(
    tmp_path, rating, output, warnings
):
    (rules := tmp_path / "hem.rules").write_text("unit min\ntask Hem 1")
    (skills := tmp_path / "skills.csv").write_text(f"Operator,Hem\nAna,{rating}")
    options = "--skills", skills, "--efficiency", "40%", "-o", tmp_path / "day.html"
    shown = " ".join(run("allocate", rules, *options).stdout.split())
    assert f"Output {output}.0" in shown
    assert shown.count("The planned efficiency is not applied") == warnings
    for text in shown, (tmp_path / "day.html").read_text():
        assert ("planned efficiency 40.0%" in text) == (not warnings)
        assert "at their own ratings" in text


def test_the_machines_in_use_stand_beside_the_least_that_the_work_needs(tmp_path):
    text = "unit min\ntask A 1 machine M\ntask B 2 machine N\ntask C 1 machine M\noperators 2\n"
    (rules := tmp_path / "line.rules").write_text(f"{text}apart A, C")
    shown = " ".join(run("allocate", rules).stdout.split())
    assert "this allocation uses 2 M, 2 N At least 1 M, 1 N for the work at this takt" in shown
    assert 'try --rule "own 1 M" or --rule "machines per operator 1"' in shown
    fewer = allocated(f"{text}own 1 M").to_dict()
    assert fewer["takt"] == 2
    assert fewer["machines_needed"] == fewer["least_machines"] == {"M": 1, "N": 1}


def test_an_operation_that_nobody_can_do_points_to_its_machines_other_spelling():
    line = 'task A 1 machine "O/L"\ntask B 1 machine OL\noperator Ana "O/L" 100%'
    (error,) = (
        f for f in taktline.allocate(taktline.parse(line)).findings if f.severity == "error"
    )
    assert (error.code, error.hint.split()[0]) == ("nobody-can", "`OL`")
