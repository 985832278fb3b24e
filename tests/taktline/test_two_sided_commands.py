"""Two-sided lines as users meet them: reading, errors, every command, and saved balances."""

import json
import random
from dataclasses import replace
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from stationsearch.sided_bounds import bounds_of
from tests.brute_force import LINE_LIMITS, all_but
from tests.brute_force_sided import REFUSED, sided_drafts
from tests.support import ROOT

BUS = ROOT / "examples" / "two-sided.rules"
LINE = "layout two-sided\ncycle 10\ntask A 4 side left\ntask B 5 side R\ntask C 3\nA -> B\n"
ALB = (
    "<number of tasks>\n3\n<cycle time>\n10\n<task times>\n1 4\n2 5\n3 3\n"
    "<task directions>\n1 L\n2 R\n3 E\n<precedence relations>\n1,2\n<end>"
)
FEWER = settings(max_examples=settings.default.max_examples // 3)
FEW = settings(max_examples=settings.default.max_examples // 6)


def document(stations):
    def side(station, wanted):
        return [{"task": task, "start": start} for task, own, start in station if own == wanted]

    return {"stations": [{"left": side(s, "L"), "right": side(s, "R")} for s in stations]}


def refusal(text):
    with pytest.raises(taktline.InputError) as caught:
        taktline.parse(text)
    (finding,) = caught.value.findings
    return finding


def errors(answer):
    return [finding.message for finding in answer.findings if finding.severity == "error"]


# ---- Reading


def test_a_wait_counts_toward_the_cycle():
    result = taktline.solve(taktline.parse(LINE), minimize="stations, cycle")
    (station,) = result.to_dict()["stations"]
    assert (result.cycle, result.operators, station["load"]) == (9, 2, 12)
    assert {"task": "B", "start": 4} in station["right"]
    assert len(taktline.solve(taktline.parse(LINE), cycle=8, minimize="stations").stations) == 2


def test_the_default_objectives():
    assert taktline.parse(LINE).objectives == ("operators", "stations", "preferences", "cycle")


def test_an_empty_station_has_no_operator():
    result = taktline.solve(taktline.parse(f"{LINE}operators 2\nB at 4\nA at 1"))
    assert [station.operators for station in result.stations] == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("rule", "name"),
    [
        ("if not A then C", "`not` or `xor`"),
        ("if A xor B then C", "`not` or `xor`"),
        ("if A then C takes 2", "`takes`"),
        ("A before C", "`before`"),
        ("prefer C right after A", "`right after`"),
        ("operators per station 2", "`operators per station`"),
    ],
)
def test_what_the_shape_cannot_take_is_refused_at_its_place(rule, name):
    finding = refusal(LINE + rule)
    assert name in finding.message
    assert [place.line for place in finding.locations] == [7, 1]


@pytest.mark.parametrize(("side", "hint"), [("lefft", "Did you mean"), ("3", "Write `left`")])
def test_a_word_that_is_no_side(side, hint):
    finding = refusal(f"{LINE}task D 1 side {side}")
    assert (finding.locations[0].line, finding.tasks) == (7, ("D",))
    assert finding.hint.startswith(hint)


def test_a_column_of_sides_does_nothing_until_the_layout_uses_it(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text("Task,Time,Side,Predecessors\nA,4,L,\nB,5,Right,A\nC,3,,\n")
    assert "unused-sides" in [finding.code for finding in taktline.load(path).findings]
    assert taktline.solve(path, cycle=12).operators == 1
    assert taktline.solve(path, cycle=12, layout="two-sided").operators == 2


@pytest.mark.parametrize("suffix", [".alb", ".rules", ".csv", ".xlsx"])
def test_directions_turn_the_layout_on_and_survive_converting(suffix, tmp_path):
    (source := tmp_path / "line.alb").write_text(ALB)
    taktline.convert(source, target := tmp_path / f"other{suffix}")
    assert taktline.load(target).two_sided.sides == (0, 1, 2)
    assert taktline.diff(source, target).equal


@pytest.mark.parametrize("row", ["3 X", "3", "9 L", "2 L"])
def test_a_bad_direction_has_its_line(row, tmp_path):
    (path := tmp_path / "line.alb").write_text(ALB.replace("3 E", row))
    with pytest.raises(taktline.InputError) as caught:
        taktline.load(path)
    assert [finding.locations[0].line for finding in caught.value.findings] == [12]


@pytest.mark.parametrize("method", ["mip", "ga", "rpw", "network"])
def test_other_methods_refuse_it_by_name(method):
    with pytest.raises(taktline.InputError, match="layout two-sided"):
        taktline.solve(taktline.parse(LINE), method=method)


# ---- Verifying


def shaken(chance, stations):
    """The balance with up to two tasks given another station, side or start."""
    stations = [list(station) for station in stations]
    for _ in range(chance.randint(0, 2)):
        station = chance.choice([each for each in stations if each])
        task, side, start = station.pop(chance.randrange(len(station)))
        change = chance.choice(["station", "side", "start", "start"])
        side = "RL"["LR".index(side)] if change == "side" else side
        start = max(0, start + chance.choice([-2, -1, -0.5, 0.5, 1]) * (change == "start"))
        (chance.choice(stations) if change == "station" else station).append((task, side, start))
    return stations


@FEWER
@given(sided_drafts(), st.integers(0, 2**32))
def test_verify_accepts_exactly_the_valid_balances(draft, seed):
    chance, problem = random.Random(seed), taktline.parse(draft.text)
    loose = replace(draft, placements=[], own={}, moves=None, machines=None, strain=None)
    lines = [stations for stations, _ in islice(loose.balances(), 60)]
    for stations in (shaken(chance, chance.choice(lines)) for _ in range(5 * bool(lines))):
        values, verdict = draft.sided_values(stations), taktline.verify(problem, document(stations))
        assert verdict.valid == (values is not None)
        for goal in verdict.to_dict()["objectives"] if values else ():
            assert goal["value"] == pytest.approx(values[goal["name"]])


@FEW
@given(sided_drafts(), st.integers(0, 2**32))
def test_verify_finds_sides_and_starts_wherever_there_are_any(draft, seed):
    def names(stations):
        return tuple(tuple(sorted(task for task, _, _ in station)) for station in stations)

    loose = replace(draft, cycle=None, precedence=[], own={}, machines=None, operators=None)
    every = sorted({names(stations) for stations, _ in loose.balances()})
    valid, problem = {names(s) for s, _ in draft.balances()}, taktline.parse(draft.text)
    for stations in random.Random(seed).sample(every, min(5, len(every))) + sorted(valid)[:2]:
        assert taktline.verify(problem, stations).valid == (stations in valid)


@pytest.mark.parametrize(
    ("station", "words"),
    [
        ([("A", "R", 0), ("B", "R", 4), ("C", "L", 0)], "task A belongs on the left"),
        ([("A", "L", 0), ("B", "R", 4), ("C", "L", 3)], "C starts at 3, and A runs until 4"),
        ([("A", "L", 0), ("B", "R", 3), ("C", "L", 4)], "A ends at 4, after its start at 3"),
        ([("A", "L", 0), ("B", "R", 6), ("C", "L", 4)], "ends at 11, with 6 of waiting"),
    ],
)
def test_verify_says_what_is_wrong(station, words):
    (message,) = errors(taktline.verify(taktline.parse(LINE), document([station])))
    assert words in message


def test_tasks_of_no_time_do_not_support_each_other():
    text = "layout two-sided\ncycle 5\ntask A 0\ntask B 0\ntask C 2\nB or C -> A\nA -> B"
    line = taktline.parse(text)
    circle, sound = ([[("B", "L", t), ("A", "R", t), ("C", "L", 1)]] for t in (0, 3))
    assert not taktline.verify(line, document(circle)).valid
    assert taktline.verify(line, document(sound)).valid


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_saved_balance_comes_back_whole_and_serves_as_today(suffix, tmp_path):
    result = taktline.solve(BUS, minimize="stations, cycle", rules="unit s")
    taktline.save(result, path := tmp_path / f"line{suffix}")
    verdict = taktline.verify(BUS, path, rules="unit s")
    assert (verdict.valid, verdict.findings) == (True, ())
    assert verdict.stations == result.stations
    again = taktline.solve(BUS, today=path, minimize="moves", rules="unit s")
    assert again.moves == 0
    assert again.today.stations == result.stations


def test_a_table_is_timed_anew_and_its_bad_cells_are_named(tmp_path):
    path, line = tmp_path / "line.csv", taktline.parse(LINE)
    path.write_text("Station,Side,Start,Task\n1,left,0,C\n1,left,3,A\n1,right,7,B\n")
    verdict = taktline.verify(line, path)
    assert verdict.valid
    assert "A, C on the left; B on the right" in verdict.findings[0].message
    path.write_text("Station,Side,Start,Task\n1,up,0,C\n1,left,soon,A\n1,right,7,B\n")
    with pytest.raises(taktline.InputError) as caught:
        taktline.verify(line, path)
    assert [finding.locations[0].line for finding in caught.value.findings] == [2, 3]


@pytest.mark.parametrize(
    "rows",
    [
        "A,1L,,\nB,1 R,,4\nC,Station 2 (left),,",
        "A,1.0E+00,left.,0.0E+00\nB,1.0E+00,R,4.0E+00\nC,2.0E+00,L,",
    ],
)
def test_a_station_may_carry_its_side_or_an_exponent(rows, tmp_path):
    (path := tmp_path / "line.csv").write_text(f"Task,Station,Side,Start\n{rows}\n")
    stations = taktline.verify(taktline.parse(LINE), path).stations
    sides = [[[work.task for work in side.tasks] for side in s.sides] for s in stations]
    assert sides == [[["A"], ["B"]], [["C"], []]]


def test_tasks_that_are_all_apart_bound_the_stations():
    problem = taktline.parse(f"{LINE}apart A, B, C\nminimize stations, operators")
    assert (bounds_of(problem).after(()), bounds_of(problem).after((3,))) == (3, 3)


def test_the_report_has_a_gantt_chart_with_its_waits(tmp_path):
    result = taktline.solve(taktline.parse(LINE), minimize="stations, cycle")
    taktline.save(result, path := tmp_path / "line.html")
    page = path.read_text(encoding="utf-8")
    assert ("Gantt chart" in page, 'class="wait"' in page, "Yamazumi chart" in page) == (1, 1, 0)


# ---- The other commands


def allowed(draft):
    return {json.dumps([sorted(s) for s in stations]) for stations, _ in draft.balances()}


@FEWER
@given(sided_drafts())
def test_check_knows_whether_there_is_a_balance(draft):
    report = taktline.check(taktline.parse(draft.text), time_limit=60)
    assert report.complete
    assert report.feasible == (next(draft.balances(), None) is not None)


@FEW
@given(sided_drafts(all_but(*REFUSED, *LINE_LIMITS, "efficiency", "groups")), st.booleans())
def test_diff_tells_rules_apart_by_their_balances(draft, of_order):
    draft = replace(draft, cycle=None, preferences=[], stations=draft.stations or 3)
    kind = "precedence" if of_order else "placements"
    other = replace(draft, **{kind: getattr(draft, kind)[1:]})
    difference = taktline.diff(*(taktline.parse(d.text) for d in (draft, other)), time_limit=60)
    if allowed(draft) != allowed(other):
        assert difference.equal is False
    for finding in difference.to_dict()["findings"]:
        if example := finding.get("example"):
            verdicts = (taktline.verify(taktline.parse(d.text), example) for d in (draft, other))
            assert [verdict.valid for verdict in verdicts] == [False, True]


def test_diff_names_a_side_and_the_layout():
    line = taktline.parse(LINE)
    assert taktline.diff(line, taktline.parse(LINE.replace("side R", "side right"))).findings == ()
    (message,) = errors(taktline.diff(line, taktline.parse(LINE.replace("side R", ""))))
    assert "`side right`" in message
    straight = taktline.parse(LINE.replace("two-sided", "straight") + "C before A")
    assert "layout" in errors(taktline.diff(line, straight))[0]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("operators 1\ncycle 20", "at least 1 on the left (task A) and 1 on the right (task B)"),
        ("task D 7 side L\nA with D", "whose left side needs 11 and has 10"),
        ("task D 7 side L\nstations 1", "the left comes to 11, which takes 2 stations"),
    ],
)
def test_a_conflict_has_a_cause_that_is_true_of_two_sides(rules, cause):
    text = LINE.replace("cycle 10", "" if "cycle" in rules else "cycle 10") + rules
    (message,) = errors(taktline.solve(taktline.parse(text)))
    assert cause in message


def test_sweep_and_price_agree_with_solve():
    for row in taktline.sweep(BUS, "15..40", step=5, working_time=440, time_limit=60).rows:
        alone = taktline.solve(BUS, rules=f"demand {row.demand} per 440", minimize="operators")
        assert (row.operators, row.proved) == (alone.operators, True)
    line = taktline.parse(LINE.replace("cycle 10", "cycle 8\nminimize stations"))
    assert "A -> B" in json.dumps(taktline.price(line, time_limit=60).to_dict())


@FEW
@given(sided_drafts(all_but(*REFUSED, "today")))
def test_what_check_calls_redundant_changes_no_verdict(tmp_path_factory, draft):
    report = taktline.check(taktline.parse(draft.text), time_limit=60)
    if report.ok:
        report.write_fixed(path := tmp_path_factory.mktemp("fixed") / "line.rules")
        fixed, loose = taktline.load(path), replace(draft, precedence=[], placements=[])
        lines = [stations for stations, _ in islice(loose.balances(), 200)]
        for stations in [*lines[::20], next(draft.balances())[0]]:
            is_valid = draft.sided_values(stations) is not None
            assert taktline.verify(fixed, document(stations)).valid == is_valid
