"""A question that was put nearly right leads to the one that was meant."""

import re

import pytest

import taktline
from tests.hints import findings_of
from tests.support import case, run

LONG = "unit s\ntask A 40\ntask B 10\ntask C 10\nA -> B -> C\n"
TWINS = 'cycle 5\ntask A 4 machine "4T O/L"\ntask B 5 machine "4T OL"\nA -> B\n'
POLO = case("polo-bulletin.xlsx")


def errors(text):
    with pytest.raises(taktline.InputError) as raised:
        taktline.parse(text)
    return [finding for finding in raised.value.findings if finding.severity == "error"]


@pytest.mark.parametrize(
    "call",
    [
        "solve --operators 2",
        "solve --stations 3",
        "solve --demand 180/h",
        "sweep --operators 2..4",
        "sweep --demand 179..180 --working-time 1h",
        "sweep --demand 90..91 --working-time 1h",
    ],
)
def test_a_long_task_leads_to_both_ways_of_sharing_it(tmp_path, call):
    (file := tmp_path / "long.rules").write_text(LONG)
    command, *options = call.split()
    screen = " ".join(run(command, file, *options).output.split())
    assert "operators per station" in screen
    assert "taktline allocate" in screen


def test_a_table_without_an_order_leads_to_allocate():
    assert any("taktline allocate" in each["hint"] for each in findings_of("solve", POLO))


def test_the_cycle_and_the_output_offered_for_a_long_task_are_the_best_that_do():
    problem = taktline.parse(f"{LONG}efficiency 65%")
    (fault,) = taktline.solve(problem, demand="120 per hour").findings
    offer = r"cycle to (\S+) s in place of the demand \((\S+) pieces"
    cycle, pieces = map(float, re.search(offer, fault.hint).groups())
    assert (cycle, pieces) == (61.5385, 58.5)
    assert taktline.solve(problem, cycle=cycle).status == "optimal"
    assert taktline.solve(problem, demand=f"{pieces} per hour").status == "optimal"
    assert taktline.solve(problem, cycle=61.5384).status == "infeasible"


@pytest.mark.parametrize("command", ["solve", "sweep", "price", "compare", "allocate", "verify"])
def test_help_has_own_and_only_options_that_the_command_takes(command):
    screen = " ".join(run(command, "--help").output.split())
    assert "own 4 overlock" in screen
    for option in ("--skills", "--grades", "--absent"):
        assert (option in screen) == (command in ("allocate", "verify"))


@pytest.mark.parametrize(
    ("guess", "meant"),
    [
        ("at most 4 overlocks", "own 4 overlocks"),
        ("max 4 overlock machines", "own 4 overlock"),
        ("4 overlock machines", "own 4 overlock"),
        ("overlock <= 4", "own 4 overlock"),
        ("own overlock 4", "own 4 overlock"),
        ('machines "4T O/L" <= 4', 'own 4 "4T O/L"'),
        ("own 4 4T O/L", 'own 4 "4T O/L"'),
    ],
)
def test_a_guess_at_a_limit_on_machines_leads_to_own(guess, meant):
    assert errors(TWINS + guess)[0].hint == f"Write `{meant}`."


@pytest.mark.parametrize(
    "guess", ["at most 4 operators", "at most 2 machines per station", "max 75 s", "moves <= 4"]
)
def test_a_guess_at_another_limit_does_not(guess):
    assert "`own" not in errors(TWINS + guess)[0].hint


def test_a_limit_on_a_machine_that_no_task_uses_is_an_error():
    (fault,) = errors(f"{TWINS}own 4 overlock")
    assert '"4T O/L" and "4T OL"' in fault.hint


def test_a_limit_must_cover_both_spellings_of_a_machine():
    (fault,) = errors(f'{TWINS}own 1 "4T O/L"')
    assert (fault.code, [place.line for place in fault.locations]) == ("machine-names", [5, 3])
    assert taktline.solve(taktline.parse(f'{TWINS}own 1 "4T O/L"\nown 1 "4T OL"')).operators == 2


def test_two_spellings_are_shown_at_the_cells_to_mend():
    findings = taktline.load(POLO, any_order=True).findings
    (warning,) = (each for each in findings if each.code == "machine-names")
    assert {str(place).rpartition("!")[2] for place in warning.locations} == {"C18", "C30"}


@pytest.mark.parametrize("demand", ["960 per day", "960/day", "960 a shift", "960 per 1 day"])
def test_a_demand_for_a_day_is_asked_for_its_working_time(demand):
    found = findings_of("allocate", POLO, "--demand", demand)
    assert any("`960 per 8 h`" in each["hint"] for each in found)
