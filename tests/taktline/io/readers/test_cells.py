"""Times, lists of predecessors, and what spreadsheets do to both."""

from datetime import date, time

import pytest

from tests.table_files import WORKBOOKS, Clock, delimited, needs, notes, times


def timed(*cells, heading="Time"):
    return [
        ["Task", heading, "Pred"],
        *([number, cell, "-"] for number, cell in enumerate(cells, 1)),
    ]


@pytest.mark.parametrize(
    ("heading", "cells", "expected", "unit"),
    [
        ("Time", [".19", "0,75", "0", "5.", "1e-2", "１２"], [0.19, 0.75, 0, 5, 0.01, 12], None),
        ("Time", ["45 s", "30sec", "1 min", "0"], [45, 30, 60, 0], "s"),
        ("Time (min)", ["45 s", "1:30", "2", "1m 30s", "0,5 dk"], [0.75, 1.5, 2, 1.5, 0.5], "min"),
        ("Time", ["1:30", "0:45.5", "0:01:05", "1'30\""], [90, 45.5, 65, 90], "s"),
        ("Time (h)", ["1:30", "2"], [1.5, 2], "h"),
        ("Time (h:mm)", ["1:30"], [90], "min"),
        ("Time", ["1.234", "2.500"], [1.234, 2.5], None),
        ("Time", ["1,234", "0,750"], [1.234, 0.75], None),
        ("Time", ["1,234", "2,345.5", "1 000"], [1234, 2345.5, 1000], None),
        ("Time", ["1.234", "2.345,5"], [1234, 2345.5], None),
    ],
)
def test_times(load, heading, cells, expected, unit):
    problem = load(delimited(timed(*cells, heading=heading)))
    assert (list(times(problem).values()), problem.unit) == (expected, unit)


@pytest.mark.parametrize(
    ("cells", "separator"),
    [
        (["1,234", "850"], ","),
        (["1,234", "0.75"], ","),
        (["1.234", "850"], ","),
        (["1.234", "0,75"], "\t"),
        (["1.234", "12"], ";"),
        (["1,234", "12"], ";"),
    ],
)
def test_a_mark_that_may_group_thousands_is_asked_about(fault, cells, separator):
    finding = fault(delimited(timed(*cells), separator))
    assert (finding.code, finding.locations[0].cell) == ("ambiguous", "B2")
    assert f"`1234`, or `{cells[0]}0`" in finding.hint


@pytest.mark.parametrize(
    "cell",
    ["-5", "5-6", "1/2", "1½", "5%", "1.2.3", "5 6", "1:75", "5 kg", "TRUE", "inf", "~5", "5 m"],
)
def test_what_is_no_time(fault, cell):
    finding = fault(delimited(timed("3", cell)))
    assert (finding.code, finding.locations[0].cell) == ("bad-value", "B3")


def test_bare_times_beside_times_with_a_unit_need_the_unit(load, fault):
    text = delimited(timed("2", "1:30"))
    assert '--rule "unit min"' in fault(text).hint
    assert times(load(text, rules="unit min")) == {"1": 2, "2": 1.5}


def test_the_noise_of_binary_fractions_is_dropped_and_thirds_are_rounded(load):
    problem = load(timed(0.1 + 0.2, 1 / 3))
    assert [str(task.time * problem.tick) for task in problem.tasks] == ["3/10", "1/3"]
    assert [finding.code for finding in problem.findings] == ["rounded"]


def test_a_time_that_lost_its_decimal_mark_gets_a_warning(load):
    (warning,) = load(timed(0.5, 0.75, 1250, 0.4)).findings
    assert (warning.locations[0].cell, "1.25" in warning.hint) == ("B4", True)


@pytest.mark.parametrize("suffix", WORKBOOKS)
class TestTypedCells:
    def test_time_cells(self, load, suffix):
        cells = Clock(time(0, 1, 30), "mm:ss"), Clock(time(0, 2), "h:mm:ss")
        problem = load(timed(*cells), suffix)
        assert (times(problem), problem.unit) == ({"1": 90, "2": 120}, "s")

    def test_whole_minutes_shown_as_minutes_and_seconds(self, load, suffix):
        problem = load(timed(Clock(time(0, 12), "mm:ss"), heading="Time (mm:ss)"), suffix)
        assert times(problem) == {"1": 720}

    @pytest.mark.parametrize("code", ["h:mm", "h:mm:ss"])
    def test_one_cell_typed_short_among_true_times(self, fault, suffix, code):
        true = Clock(time(0, 1, 5), "h:mm:ss")
        assert fault(timed(true, true, Clock(time(1, 30), code)), suffix).locations[0].cell == "B4"

    @pytest.mark.parametrize("code", ["h:mm", "h:mm:ss"])
    def test_minutes_and_seconds_that_became_hours_and_minutes(self, load, fault, suffix, code):
        cell = Clock(time(1, 30), code)
        assert "Time (m:ss)" in fault(timed(cell), suffix).hint
        assert times(load(timed(cell, heading="Time (m:ss)"), suffix)) == {"1": 90}
        assert load(timed(cell, heading="Time (m:ss)"), suffix).unit == "s"
        assert times(load(timed(cell, heading="Time (h)"), suffix)) == {"1": 1.5}

    def test_a_time_that_became_a_date(self, fault, suffix):
        assert "`1.5`" in fault(timed(2, date(2024, 5, 1)), suffix).message

    @pytest.mark.parametrize(
        ("cell", "meant"), [(1.2, "`1, 2` or `1, 20`"), (date(2024, 2, 1), "`1-2`")]
    )
    def test_a_list_that_became_a_number_or_a_date(self, fault, suffix, cell, meant):
        finding = fault([["Task", "Time", "Pred"], [1, 5], [2, 4], [20, 4], [3, 3, cell]], suffix)
        assert (finding.code, finding.locations[0].cell) == ("ambiguous", "C5")
        assert meant in finding.message


def waiting_for(cell, ids=range(1, 11)):
    return delimited([["Task", "Time", "Pred"], *([name, 1, ""] for name in ids), ["Z", 1, cell]])


@pytest.mark.parametrize(
    ("cell", "condition"),
    [
        *(
            (cell, "1, 2")
            for cell in ["1,2", "1;2", "1 2", "1 & 2", "1+2", "1 and 2", "1 ve 2", "1、2"]
        ),
        *((cell, "4, 5") for cell in ["[4, 5]", "['4', '5']", "{4;5}", "4.0, 5.0", "4,5,", "4\n5"]),
        *((cell, "1, 2, 3") for cell in ["1-3", "1 – 3", "1..3", "1 to 3", "1, 2 and 3", "1,2-3"]),
        ("(9, 10) OR (3, 4)", "(9, 10) or (3, 4)"),
        ("— OR (9, 10)", "nothing or (9, 10)"),
        ("1-3 or 5", "(1, 2, 3) or 5"),
        ("3 veya 8", "3 or 8"),
        ("1, (2 XOR 3), not 4", "1, (2 xor 3), not 4"),
        *((cell, None) for cell in ["", "-", "—", "--", "0", "0.0", "[]", "None", "n/a", "yok"]),
    ],
)
def test_predecessors(load, cell, condition):
    assert needs(load(waiting_for(cell))).get("Z") == condition


@pytest.mark.parametrize(
    ("ids", "cell", "condition"),
    [
        (["0", "1"], "0", "0"),
        (["0", "1"], "1,0", "1, 0"),
        (["1", "2"], "1,0", "1"),
        (["N", "O"], "N, O", "N, O"),
        (["A&B", "A", "C/D"], "a&b, C/D & A", "A&B, C/D, A"),
        (["1", "2", "3", "1-3"], "1-3", "1-3"),
        (["OP-1", "OP-2", "OP-3"], "OP-1 - OP-3", "OP-1, OP-2, OP-3"),
        (["1.1", "1.2", "1"], "1.1,1.2", "1.1, 1.2"),
        (["10", "20", "40"], "10-40", "10, 20, 40"),
        (["A", "E", "O"], "A E O", "A, E, O"),
        (
            ["Cut and trim", "Cut", "Sew (left)"],
            "Cut and trim or Sew (left)",
            "Cut and trim or Sew (left)",
        ),
        (["Kapı", "Dikiş"], "KAPI, DİKİŞ", "Kapı, Dikiş"),
    ],
)
def test_known_ids_are_matched_before_the_cell_is_split(load, ids, cell, condition):
    assert needs(load(waiting_for(cell, ids)))["Z"] == condition


@pytest.mark.parametrize(
    ("cell", "code", "words"),
    [
        ("3, 4 OR 5", "ambiguous", "`(3 and 4) or 5` or `3 and (4 or 5)`"),
        ("3/4", "ambiguous", "`and` or `or`"),
        ("1-3-5", "ambiguous", "range"),
        ("5-3", "ambiguous", "range"),
        ("1.2", "ambiguous", "`1, 2`"),
        ("2-Jan", "ambiguous", "date"),
        ("01.02.2024", "ambiguous", "date"),
        ("(1, 2", "syntax", "never closed"),
        ("1, 2)", "syntax", "closes nothing"),
        ("1 OR", "syntax", "Nothing follows"),
        ("-1", "syntax", "cannot stand"),
        ("1, 99", "unknown-task", "`99`"),
        ("1-99", "unknown-task", "`99`"),
        ("?", "unknown-task", "`?`"),
        ("see above", "unknown-task", "`see above`"),
    ],
)
def test_predecessors_that_cannot_be_read(fault, cell, code, words):
    finding = fault(waiting_for(cell))
    assert (finding.code, finding.locations[0].cell) == (code, "C12")
    assert words in finding.message


def test_a_range_is_reported(load):
    assert "`1-3` in C12 is read as a range" in notes(load(waiting_for("1-3")))
