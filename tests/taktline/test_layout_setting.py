"""The statement `layout`, its option and its keyword."""

import pytest

import taktline
from rulelang import constraints as kinds

LINE = "task A 4\ntask B 4\nA -> B\ncycle 5\n"


def layouts(problem):
    return [type(rule) for rule in problem.constraints if isinstance(rule, kinds.Layout)]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("straight", []),
        ("u", [kinds.ULine]),
        ("Two-Sided", [kinds.TwoSided]),
        ("two sided", [kinds.TwoSided]),
    ],
)
def test_each_layout_but_the_straight_one_makes_a_constraint(words, expected):
    assert layouts(taktline.parse(f"{LINE}layout {words}")) == expected


def test_a_wrong_layout_has_its_place_cause_and_mend():
    with pytest.raises(taktline.InputError) as fault:
        taktline.parse(f"{LINE}layout twosided")
    (finding,) = fault.value.findings
    assert (finding.locations[0].line, finding.locations[0].column) == (5, 8)
    assert finding.message == "`twosided` is not a layout."
    assert "`layout two-sided`" in finding.hint


def test_the_word_is_a_keyword_only_in_its_place():
    text = "task layout 1 layout 2\ntask U 1\nlayout -> U\nlayout with U\nlayout per station 3\n"
    assert not layouts(taktline.parse(text + "layout: U after layout\nlayout not alone"))


def test_the_keyword_wins_over_the_file(tmp_path):
    (path := tmp_path / "line.rules").write_text(f"{LINE}layout U")
    assert layouts(taktline.load(path, layout="straight")) == []
    assert layouts(taktline.load(path, layout="two-sided")) == [kinds.TwoSided]
