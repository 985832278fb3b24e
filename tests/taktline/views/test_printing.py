"""The marked workbook and the precedence diagram as printed pages."""

import os
import random
import re
import shutil
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from rulelang.figures import Figures
from tests.support import balance_of, case
from tests.taktline.views import samples
from tests.taktline.views.test_browser import _COLLISIONS, _WIDTH_OF_A_WORD
from tests.taktline.views.test_drawings import assert_sound, drawn

_WORK = "Attach the collar stand to the neck"


def chain(count):
    tasks = "".join(f'task T{n} 5 "{_WORK} {n}"\n' for n in range(count))
    return f"cycle 15\n{tasks}" + "".join(f"T{n - 1} -> T{n}\n" for n in range(1, count))


def printed_words(workbook):
    """For each page as LibreOffice prints it: each word with its left, top, right and bottom."""
    if not (shutil.which("soffice") and shutil.which("pdftotext")):
        give_up = pytest.fail if os.environ.get("TAKTLINE_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up("Printing a workbook needs LibreOffice and pdftotext on PATH.")
    profile = f"-env:UserInstallation={(workbook.parent / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "pdf", workbook.name]
    subprocess.run(convert, cwd=workbook.parent, check=True, capture_output=True)
    read = ["pdftotext", "-bbox", workbook.with_suffix(".pdf"), "-"]
    pages = ElementTree.fromstring(subprocess.run(read, check=True, capture_output=True).stdout)
    sides = ("xMin", "yMin", "xMax", "yMax")
    return [
        [(word.text, *(float(word.get(side)) for side in sides)) for word in page]
        for page in pages.iterfind(".//{*}page")
    ]


def test_a_marked_workbook_prints_every_word_and_none_on_another(tmp_path):
    table, marked = tmp_path / "line.csv", tmp_path / "marked.xlsx"
    long = "Mount the stem on the base, then turn it until the mark faces the front and lock it"
    text = case("workers/b.csv").read_text(encoding="utf-8")
    table.write_text(text.replace("Mount stem", f'"{long}"'), encoding="utf-8")
    report = taktline.check(table)
    report.write_marked(marked)
    sheet, listing = pages = printed_words(marked)
    for one, other in (pair for page in pages for pair in combinations(page, 2)):
        across = min(one[3], other[3]) - max(one[1], other[1])
        down = min(one[4], other[4]) - max(one[2], other[2])
        assert across < 1 or down < 2, (one, other)
    assert set(long.split()) <= {word for word, *_ in sheet}
    told = {word for f in report.findings for word in f"{f.message} {f.hint}".split()}
    assert len(report.findings) > 2
    assert told <= {word for word, *_ in listing}


def test_a_sheet_keeps_the_print_scale_that_its_author_chose(tmp_path):
    original, marked = tmp_path / "line.xlsx", tmp_path / "marked.xlsx"
    book = openpyxl.Workbook()
    for row in [("Task", "Time", "Predecessors"), ("A", 4, "-"), ("B", 5, "A")]:
        book.active.append(row)
    book.active.page_setup.scale = 150
    book.save(original)
    taktline.check(original).write_marked(marked)
    own, listing = openpyxl.load_workbook(marked).worksheets
    assert (own.page_setup.scale, bool(own.sheet_properties.pageSetUpPr.fitToPage)) == (150, False)
    assert listing.sheet_properties.pageSetUpPr.fitToPage


@pytest.mark.parametrize("answer", [samples.result_of, taktline.check])
def test_a_straight_chain_of_thirty_tasks_prints_on_one_page(show, answer):
    page = show(answer(taktline.parse(chain(30))))
    if page.evaluate(_WIDTH_OF_A_WORD) <= 345:
        assert page.evaluate(_COLLISIONS) == []
    page.add_style_tag(content="main > :not(#diagram), footer { display: none }")
    assert page.locator(".node:visible").count() == 30
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1


@settings(max_examples=settings().max_examples // 5)
@given(st.integers(0, 2**32))
def test_a_folded_diagram_is_drawn_truly(seed):
    chance = random.Random(seed)
    count = chance.randint(15, 40)
    pairs = (chance.sample(range(count), 2) for _ in range(chance.randint(0, 3)))
    problem = taktline.parse(chain(count) + "".join(f"T{a} -> T{b}\n" for a, b in pairs))
    names, size = problem.names(range(count)), chance.randint(1, 9)
    stations = [names[start : start + size] for start in range(0, count, size)]
    for figures in (None, Figures(problem, balance_of(problem, stations))):
        diagram, picture = drawn(problem, figures)
        assert_sound(problem, diagram, picture)
        assert sum(piece.height for piece in diagram.pieces()) < 70 * count
