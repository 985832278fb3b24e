"""The column that gives the tasks of a two-sided line their sides."""

import pytest

import taktline

SIDED = {"layout": "two-sided", "in_order": True}


def table(headings, *cells):
    rows = (f"{task},{task + 10},{cell}" for task, cell in enumerate(cells, 1))
    return "\n".join([f"Task,Time,{headings}", *rows])


def codes(problem):
    return [finding.code for finding in problem.findings]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((h, "L R E") for h in ("Side", "Sides", "L/R", "Operation direction", "Position", "Wo")),
        ("Direction", "Left right -"),
        ("Side", "LH RH any"),
        ("Seite", "links rechts beliebig"),
        ("Taraf", "Sol SAĞ farketmez"),
        ("Côté", "gauche droite indifférent"),
        ("Lado", "izquierda derecha cualquiera"),
        ("Lado", "esquerda direita qualquer"),
        ("操作方位", "左 右 任意"),
        ("작업방향", "좌 우 무관"),
    ],
)
def test_a_column_of_sides_is_used_by_the_layout_and_offers_it(load, heading, cells):
    text = table(heading, *cells.split())
    problem = load(text, **SIDED)
    assert (problem.two_sided.sides, codes(problem)) == ((0, 1, 2), [])
    assert any(f"side `{heading}` (C)" in note for note in problem.input_notes)
    plain = load(text, in_order=True)
    assert codes(plain) == ["unused-sides"]
    later = taktline.verify(plain, [["1", "2", "3"]], cycle=99, layout="two-sided")
    assert (later.problem.two_sided.sides, codes(later.problem)) == ((0, 1, 2), [])
    assert not load(text, in_order=True, layout="U").findings


@pytest.mark.parametrize(
    "text",
    [
        table("Size", "L", "L", "L"),
        table("Size", "S", "L", "M"),
        table("Position", "front", "rear", "L"),
        table("Machine", "L", "R", "L"),
    ],
)
def test_other_columns_give_no_sides_and_the_layout_warns(load, text):
    assert not load(text, in_order=True).findings
    (warning,) = load(text, **SIDED).findings
    assert (warning.severity, "--column side=" in warning.hint) == ("warning", True)


def test_a_rule_file_with_no_sides_is_warned():
    (warning,) = taktline.parse("layout two-sided\ntask A 4\ntask B 5 side E").findings
    assert (warning.severity, "side left" in warning.hint) == ("warning", True)


def test_the_option_settles_rivals(load):
    text = table("Side,Hand,Door", "L,R,R", "R,L,R", "E,L,L")
    assert load(text, **SIDED).two_sided.sides == (0, 1, 2)
    assert load(text, columns={"side": "Door"}, **SIDED).two_sided.sides == (1, 1, 0)
    assert load(text, columns={"side": "none"}, **SIDED).two_sided.sides == (2, 2, 2)
    with pytest.raises(taktline.InputError, match="More than one column could give the sides"):
        load(text.replace("Side", "Wheel"), **SIDED)


@pytest.mark.parametrize("heading", ["Side", "Direction", "Wo"])
@pytest.mark.parametrize("bad", ["Top", "3"])
def test_a_bad_side_is_shown_in_its_cell(load, heading, bad):
    with pytest.raises(taktline.InputError) as caught:
        load(table(heading, "L", "R", bad, "E"), **SIDED)
    (finding,) = caught.value.findings
    assert (finding.message, finding.locations[0].cell) == (f"`{bad}` is not a side.", "C4")


def test_an_included_table_gives_its_sides_and_they_survive_converting(tmp_path):
    (tmp_path / "t.csv").write_text("Task,Time,L/R,Pred\nA,4,links,\nB,5,R,A\nC,3,,A\n")
    problem = taktline.parse('include "t.csv"\nlayout two-sided', file=str(tmp_path / "a.rules"))
    for name in ("b.rules", "b.csv"):
        taktline.convert(problem, tmp_path / name)
        assert taktline.load(tmp_path / name).two_sided.sides == (0, 1, 2)
