"""Cells whose stored value is not what they show: placeholders, errors, drawings, padded ids."""

import re
import struct

import pytest

import taktline
from tests.support import ROOT, run
from tests.table_files import WORKBOOKS, Padded, needs, rezipped, times, write_table

FAULTS = ROOT / "tests" / "faults"
HEADER = ["Task", "Time", "Predecessors"]


def errors(path):
    with pytest.raises(taktline.InputError) as caught:
        taktline.load(path)
    return {f.locations[0].cell: f.message for f in caught.value.findings}


def changed(path, part, change, folder):
    return write_table(folder / f"changed{path.suffix}", rezipped(path, part, change))


def with_results(folder, rows, results):
    """A workbook that asks to be calculated, with these results saved in its formulas."""
    pending = iter(results)

    def save(cell):
        result = next(pending)
        return cell[1] + b' t="str"' * (not result) + cell[2] + b"<v>%s</v>" % result

    def fill(xml):
        return re.sub(rb'(<c r="\w+")(><f>[^<]*</f>)<v ?(?:/>|></v>)', save, xml)

    path = write_table(folder / "line.xlsx", [HEADER, *rows])
    return changed(path, "xl/worksheets/sheet1.xml", fill, folder)


@pytest.mark.parametrize(
    ("name", "cells", "cause"),
    [
        ("uncalculated.xlsx", ["B3", "C4"], "never calculated"),
        ("uncalculated.xls", ["C4"], "never calculated"),
        ("error-cells.ods", ["B3", "C4"], "spreadsheet error"),
    ],
)
def test_a_placeholder_is_not_a_value(name, cells, cause):
    found = errors(FAULTS / name)
    assert list(found) == cells
    assert all(cause in message for message in found.values())


def test_zeros_count_once_a_spreadsheet_program_has_saved_them(tmp_path):
    def saved(xml):
        return xml.replace(b' fullCalcOnLoad="1"', b"")

    path = changed(FAULTS / "uncalculated.xlsx", "xl/workbook.xml", saved, tmp_path)
    assert list(times(taktline.load(path)).values()) == [30, 0, 40]


def test_a_zero_counts_beside_other_results_of_its_column(tmp_path):
    rows = [["A", "=2+3", '=""'], ["B", "=2-2", "A"]]
    path = with_results(tmp_path, rows, [b"5", b"", b"0"])
    assert times(taktline.load(path)) == {"A": 5, "B": 0}


def test_results_in_one_column_do_not_vouch_for_another(tmp_path):
    path = with_results(tmp_path, [[1, "=2+3"], [2, 4, "=A2"]], [b"5", b"0"])
    assert list(errors(path)) == ["C3"]


def test_blanks_alone_are_placeholders(tmp_path):
    assert list(errors(with_results(tmp_path, [[1, 5], [2, 4, "=A2"]], [b""]))) == ["C3"]


def test_a_placeholder_in_a_column_that_is_not_needed_does_no_harm(load, tmp_path):
    path = with_results(tmp_path, [[1, 5, None, None, "=B2*2"], [2, 4, 1]], [b"0"])
    assert times(taktline.load(path)) == {"1": 5, "2": 4}


def test_a_marked_copy_keeps_its_calculated_zeros_and_blanks(tmp_path):
    path = with_results(tmp_path, [["A", "=2-2", '=""'], ["B", 4, "A"]], [b"0", b""])
    path = changed(path, "xl/workbook.xml", lambda x: x.replace(b"fullCalcOnLoad", b"x"), tmp_path)
    run("check", path, "-o", tmp_path / "marked.xlsx")
    assert times(taktline.load(tmp_path / "marked.xlsx")) == {"A": 0, "B": 4}


@pytest.mark.parametrize(("flags", "is_read"), [(0, True), (2, False)])
def test_a_zero_in_an_old_workbook_counts_unless_it_asks_to_be_calculated(flags, is_read, tmp_path):
    blank = b"\x03\0\0\0\0\0\xff\xff\0\0"
    data = (FAULTS / "uncalculated.xls").read_bytes().replace(blank, struct.pack("<dH", 0, flags))
    path = write_table(tmp_path / "line.xls", data)
    assert len(taktline.load(path).tasks) == 3 if is_read else list(errors(path)) == ["C4"]


def test_a_blank_in_an_old_workbook_counts_if_a_program_calculated_it(tmp_path):
    data = (FAULTS / "uncalculated.xls").read_bytes()
    # The record of the user's name makes room for that of the calculating program.
    start = data.index(struct.pack("<HH", 0x5C, 112))
    record = struct.pack("<HHHHI", 0x1C1, 112, 0x1C1, 0, 191029)
    path = write_table(tmp_path / "line.xls", data[:start] + record + data[start + len(record) :])
    assert len(taktline.load(path).tasks) == 3


@pytest.mark.parametrize("shown", ["#N/A", "#WERT!", "#¡REF!", "#Н/Д", "Err:502", "Fehler:522"])
def test_an_error_is_known_in_any_language(shown, tmp_path):
    def translate(xml):
        return xml.replace(b"#DIV/0!", shown.encode())

    assert "B3" in errors(changed(FAULTS / "error-cells.ods", "content.xml", translate, tmp_path))


def test_a_narrow_column_hides_no_value(tmp_path):
    def narrow(xml):
        return xml.replace(b">30<", b">###<")

    path = changed(FAULTS / "shape-label.ods", "content.xml", narrow, tmp_path)
    assert times(taktline.load(path))["1"] == 30


@pytest.mark.parametrize("shape", [b"connector", b"line", b"rect", b"ellipse", b"g", b"caption"])
def test_the_label_of_a_drawing_is_no_part_of_its_cell(shape, tmp_path):
    def redraw(xml):
        return xml.replace(b"connector", shape)

    path = changed(FAULTS / "shape-label.ods", "content.xml", redraw, tmp_path)
    assert needs(taktline.load(path)) == {"2": "1", "3": "1"}


@pytest.fixture(params=WORKBOOKS)
def padded(request, tmp_path):
    rows = [[Padded(1), Padded(5)], [Padded(2), 4, 1], [Padded(3), 3, "001, 2"]]
    return write_table(tmp_path / f"padded{request.param}", [HEADER, *rows])


def test_ids_are_called_as_their_format_shows_them(padded):
    problem = taktline.load(padded)
    assert times(problem) == {"001": 5, "002": 4, "003": 3}
    assert needs(problem) == {"002": "001", "003": "001, 002"}


def test_rules_and_balances_may_call_a_padded_id_by_its_number(padded, tmp_path):
    text = f'include "{padded.name}"\ncycle 9\napart 1, 002\n'
    rules = write_table(tmp_path / "line.rules", text)
    saved = '{"format": 1, "stations": [{"tasks": ["1"]}, {"tasks": ["2", "003"]}]}'
    assert taktline.verify(rules, write_table(tmp_path / "apart.json", saved)).valid
    joined = write_table(tmp_path / "joined.csv", "Task,Station\n1,1\n2,1\n3,2\n")
    assert not taktline.verify(rules, joined).valid
    taktline.convert(rules, tmp_path / "whole.rules")
    assert "apart 001, 002" in (tmp_path / "whole.rules").read_text()


def test_padding_is_no_difference(padded, tmp_path):
    plain = write_table(tmp_path / "plain.csv", "Task,Time,Predecessors\n1,5,\n2,4,1\n3,3,1 2\n")
    assert taktline.diff(padded, plain).findings == taktline.diff(plain, padded).findings == ()
