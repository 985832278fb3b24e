"""Damaged, encrypted and oversized files get one clear line, and never a traceback."""

import random
import re
import zipfile
from contextlib import suppress

import pytest

import taktline
from tests.support import case, run
from tests.table_files import WORKBOOKS, Page, delimited, rezipped, write_table

TABLE = [["Task", "Time", "Predecessors"], [1, 5, None], [2, 4, 1], [3, 3, "1, 2"]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_a_workbook_that_is_cut_short(fault, tmp_path, suffix):
    data = write_table(tmp_path / f"whole{suffix}", TABLE).read_bytes()
    assert "is damaged" in fault(data[: len(data) // 2], suffix).message


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is damaged"),
        (bytes(range(256)), "is damaged"),
        (b"<html><table><tr><td>Task", "web page"),
        (b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
)
def test_what_only_has_the_name_of_a_workbook(fault, data, words):
    assert words in fault(data, ".xlsx").message


def test_an_encrypted_ods(fault, tmp_path):
    book = write_table(tmp_path / "whole.ods", TABLE)
    data = rezipped(book, "META-INF/manifest.xml", lambda xml: xml + b"<manifest:encryption-data/>")
    assert "password" in fault(data, ".ods").message


@pytest.mark.parametrize("text", ["", "\n\n", "Task,Time\n"])
def test_a_table_with_nothing_in_it(tmp_path, text):
    answer = run("convert", write_table(tmp_path / "a.csv", text), "-o", tmp_path / "a.rules")
    assert answer.exit_code == 2
    assert re.search("nothing in this table|has no tasks", answer.stderr)


def test_a_workbook_past_50_mb_unpacked(fault, tmp_path):
    book = write_table(tmp_path / "big.xlsx", TABLE)
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/media/padding.bin", bytes(50_000_000))
    assert "50 MB for a workbook" in fault(book.read_bytes(), ".xlsx").message


def test_a_stray_cell_in_the_far_corner(fault, tmp_path):
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    book = write_table(tmp_path / "far.xlsx", TABLE)
    finding = fault(rezipped(book, SHEET, lambda xml: xml.replace(b"</sheetData>", far)), ".xlsx")
    assert (finding.code, finding.locations[0].cell) == ("limit", "XFD1048576")


def test_a_sheet_that_only_claims_to_be_huge_is_read(load, tmp_path):
    def claim(xml):
        styled = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
        return xml.replace(b'"A1:C4"', b'"A1:XFD1048576"').replace(b"</sheetData>", styled)

    assert (
        len(load(rezipped(write_table(tmp_path / "a.xlsx", TABLE), SHEET, claim), ".xlsx").tasks)
        == 3
    )


def test_a_cell_repeated_a_billion_times(fault, tmp_path):
    def fill(xml):
        return xml.replace(b'repeated="16384"', b'repeated="16384" office:value="1"')

    data = rezipped(write_table(tmp_path / "a.ods", TABLE), "content.xml", fill)
    assert fault(data, ".ods").code == "limit"


def test_a_long_text_that_many_cells_share(fault, tmp_path):
    book = write_table(tmp_path / "a.xlsx", TABLE)
    strings = b"<sst><si><t>%s</t></si></sst>" % (b"x" * 30_000)
    rows = b'<row><c t="s"><v>0</v></c></row>' * 2_000 + b"</sheetData>"
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        parts = {name: old.read(name) for name in old.namelist()} | {
            "xl/sharedStrings.xml": strings
        }
        for name, xml in parts.items():
            new.writestr(name, xml.replace(b"</sheetData>", rows))
    assert "50 MB" in fault((tmp_path / "b.xlsx").read_bytes(), ".xlsx").message


def test_xml_that_declares_entities(fault, tmp_path):
    book = write_table(tmp_path / "a.xlsx", TABLE)
    data = rezipped(book, SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY a "aaaa">]>' + xml)
    assert "is damaged" in fault(data, ".xlsx").message


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("Task,Time\n" + "".join(f"{n},1\n" for n in range(20_001)), "20,000 tasks"),
        ("Task,Time,Pred\n1,1,\n2,1," + "(" * 101 + "1" + ")" * 101, "100 levels"),
        ("Task,Time,Pred\n1,1,\n2,1," + "not " * 200 + "1", "100 levels"),
        ("Task,Time\n1,1" + "," * 20_000 + "x", "16,384 columns"),
        ("Task,Time,Name\n1,1," + "x" * 40_000, "32,767 characters"),
        ("Task,Time\n1,1e99", "for a number"),
    ],
    ids=lambda value: value[:20],
)
def test_limits_of_a_text_table(fault, text, limit):
    finding = fault(text, any_order=True)
    assert (finding.code, limit in finding.message) == ("limit", True)


WORDS = [
    *("Task", "No", "Time", "Time (s)", "SAM", "Pred", "Successors", "Machine", "sd", "Strain"),
    *("Flexibility", "Flexibility start", "Flexibility end", "From", "To", "Taktline settings"),
    *("Total", "min", "Unit", "cycle 5", "yes", "-", "", "", "", "#REF!", "²", "٣", "'", '"', "("),
    *("1", "2", "3", "0", "1,2", "1.2", "1-3", "1 or 2", "not", "1:30", "1.234", "5 s", "9" * 30),
    *(1, 2, 3, 0, 1.2, -1, 1e300, True),
]


def random_rows(chance):
    width = chance.randint(0, 3)
    rows = [row + chance.choices(WORDS, k=width) for row in TABLE]
    for _ in range(chance.choice([0, 0, 1, 3])):
        rows.insert(chance.randint(0, len(rows)), chance.choices(WORDS, k=chance.randint(0, 5)))
    for row in chance.choices(rows, k=chance.choice([0, 1, 1, 3])):
        words = chance.choices(WORDS, k=chance.randint(1, 3))
        at = chance.randrange(len(row) + 1)
        row[at : at + 1] = [" ".join(map(str, words)) if words[1:] else words[0]]
    return rows


def mutated(chance, data):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randrange(len(data)), chance.randrange(len(data))
        swap = chance.choice([chance.randbytes(1), data[other : other + 1], b"9", b"\xff"])
        data[at : at + chance.choice([1, 1, 1, 0, 9])] = swap
    return bytes(data)


def fuzz_cells(chance, folder):
    arcs = write_table(folder / "arcs.csv", delimited([r[::2] for r in random_rows(chance)]))
    options = chance.choice(
        [{}, {}, {"in_order": True}, {"precedence": arcs}, {"columns": {"time": "B", "task": "A"}}]
    )
    if chance.random() < 0.9:
        content, name = delimited(random_rows(chance), chance.choice(",;\t ")), "a.txt"
    else:
        top, left = chance.randint(1, 4), chance.randint(1, 3)
        merged = [(top, left, top + chance.randint(0, 2), left + chance.randint(0, 2))]
        content = {"A": Page(random_rows(chance), merged=merged), "Arcs": random_rows(chance)[4:]}
        name = "a.xlsx"
    with suppress(taktline.InputError):
        return taktline.load(write_table(folder / name, content), **options)


def fuzz_bytes(chance, whole, folder):
    if zipfile.is_zipfile(whole) and chance.random() < 0.8:
        parts = (
            ["content.xml"]
            if whole.suffix == ".ods"
            else [SHEET, "xl/workbook.xml", "xl/styles.xml"]
        )
        data = rezipped(whole, chance.choice(parts), lambda xml: mutated(chance, xml))
    else:
        data = mutated(chance, whole.read_bytes())
    with suppress(taktline.InputError):
        return taktline.load(write_table(folder / f"bad{whole.suffix}", data))


def test_any_cells_give_a_problem_or_findings(tmp_path):
    loaded = [fuzz_cells(random.Random(seed), tmp_path) is not None for seed in range(400)]
    assert 30 < sum(loaded) < 370


@pytest.mark.parametrize("suffix", [*WORKBOOKS, ".csv"])
def test_any_bytes_give_a_problem_or_findings(tmp_path, suffix):
    whole = (
        case("back-pocket.csv") if suffix == ".csv" else write_table(tmp_path / f"a{suffix}", TABLE)
    )
    loaded = [fuzz_bytes(random.Random(seed), whole, tmp_path) is not None for seed in range(150)]
    assert 0 < sum(loaded) < 150
