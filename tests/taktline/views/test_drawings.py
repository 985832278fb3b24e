import random
import re
from collections import Counter
from itertools import combinations, pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import taktline
from rulelang import logic
from rulelang.constraints import CycleLimit, Precedence
from rulelang.figures import Figures
from rulelang.verifier import violations
from taktline.commands.solve.report import picture as chart_svg
from taktline.commands.verify import report as verify
from taktline.commands.verify.verifying import Verification
from taktline.views.drawing import svg
from taktline.views.drawing.diagram import Diagram
from taktline.views.line_figures import line_figures
from taktline.views.marks import Marks
from taktline.views.text import fitted, width_of, wrapped
from tests.brute_force import random_balance, random_draft
from tests.support import balance_of
from tests.taktline.views import samples
from tests.taktline.views.samples import classed, saved


def extent(element):
    """Left, top, right and bottom of the element's first rectangle."""
    rect = next(part for part in element.iter() if part.tag.endswith("rect"))
    x, y, width, height = (float(rect.get(name)) for name in ("x", "y", "width", "height"))
    return x, y, x + width, y + height


def drawn(problem, figures):
    diagram = Diagram(problem, figures, Marks(problem))
    return diagram, svg.document("", "", diagram.pieces())


def assert_sound(problem, diagram, picture):
    """Each task has one box, apart from the others; each arc runs from box to box through none."""
    nodes = classed(picture, "node")
    boxes = {int(node.get("data-task")): extent(node) for node in nodes}
    assert len(nodes) == len(boxes) == len(problem.tasks)
    for one, other in combinations(boxes.values(), 2):
        assert one[2] < other[0] or other[2] < one[0] or one[3] < other[1] or other[3] < one[1]

    def touched(x, y, reach):
        return {
            task
            for task, (left, top, right, bottom) in boxes.items()
            if left - reach < x < right + reach and top - reach < y < bottom + reach
        }

    arcs = {(int(a.get("data-from")), int(a.get("data-to"))): a for a in classed(picture, "arc")}
    rules = problem.all(Precedence)
    stated = {(needed, r.task) for r in rules for needed in logic.tasks_in(r.condition)}
    assert arcs.keys() <= stated
    assert len(arcs) + diagram.undrawn == len(stated)
    for (needed, task), arc in arcs.items():
        stops = re.findall(r"([\d.]+) ([\d.]+)(?=[LC]|$)", arc[0].get("d"))
        points = [(float(x), float(y)) for x, y in stops]
        assert needed in touched(*points[0], 0.2)
        assert task in touched(*points[-1], 7.2)
        for (x, y), (next_x, next_y) in pairwise(points):
            assert not touched((x + next_x) / 2, (y + next_y) / 2, 0)


@given(st.integers(0, 2**32))
def test_any_balance_of_any_problem_is_drawn_truly(seed):
    chance = random.Random(seed)
    draft = random_draft(chance)
    problem = taktline.parse(draft.text)
    balance = balance_of(problem, *random_balance(chance, draft))
    figures = Figures(problem, balance)
    assert_sound(problem, *drawn(problem, None))
    assert_sound(problem, *drawn(problem, figures))

    line = line_figures(problem, figures)
    answer = Verification(**vars(line), valid=False, findings=(), problem=problem, balance=balance)
    picture = verify.picture(answer)
    assert [int(block.get("data-task")) for block in classed(picture, "block")] == [*balance.order]
    over = [v.station for v in violations(figures) if isinstance(v.constraint, CycleLimit)]
    assert [int(bar.get("data-station")) for bar in classed(picture, "overloaded")] == over
    assert verify.page(answer).count('<article class="sheet') == len(balance.stations)


@pytest.mark.parametrize("sample", ["shorts", "long_names", "large"])
def test_long_diagrams_are_sound_and_leave_out_arcs_only_when_crowded(sample):
    result = getattr(samples, sample)()
    diagram, picture = drawn(result.problem, Figures(result.problem, result.balance))
    assert_sound(result.problem, diagram, picture)
    assert bool(diagram.undrawn) == (sample == "large")
    assert all(piece.height < 700 and piece.width < 1210 for piece in diagram.pieces())


def test_one_task_before_thousands_gives_a_picture_of_modest_size():
    tasks = "".join(f"task T{n} 1\nfirst -> T{n}\n" for n in range(2000))
    diagram, picture = drawn(taktline.parse(f"task first 1\n{tasks}"), None)
    assert picture.count("after first") == diagram.undrawn > 1900
    assert len(picture) < 1_500_000


def test_a_crews_bar_is_wider_and_lower_and_a_margin_sits_on_top():
    result = samples.long_names()
    picture = chart_svg(result)
    bars = classed(picture, "bar")
    widths = [right - left for left, _, right, _ in map(extent, bars)]
    assert widths[1] > 2 * widths[0]
    floor, limit = extent(bars[0])[3], float(classed(picture, "limit")[0].get("y1"))
    for station, margin in zip(result.stations, classed(picture, "margin"), strict=True):
        _, top, _, bottom = extent(margin)
        times = [60 * station.operators * (floor - y) / (floor - limit) for y in (bottom, top)]
        assert times == pytest.approx([station.load, station.need], abs=0.02)


def test_each_machine_has_a_shape_as_well_as_a_colour():
    looks = Counter(
        (block[1].get("fill"), re.sub("^M[^m]*", "", block[2].get("d")), block[2].get("fill"))
        for block in classed(chart_svg(samples.shorts()), "block")
        if len(block) > 2
    )
    assert len({look[1:] for look in looks}) == len({look[0] for look in looks}) == len(looks) == 9


@pytest.mark.parametrize(
    "text",
    [
        "stations 2\ntask A 0\ntask B 0",
        "cycle 0.000002\ntask A 0.000001\ntask B 0.000002",
        "cycle 900000000\ntask A 800000000",
        "cycle 1\noperators per station 40\ntask A 39\ntask B 1",
        "cycle 500\n" + "".join(f"task T{n} 1\n" for n in range(300)),
        f"cycle 5\ntask {'W' * 5000} 4",
    ],
    ids=["no time", "tiny", "huge", "large crew", "one full station", "endless name"],
)
def test_extreme_lines_stay_inside_the_picture(tmp_path, text):
    result = samples.result_of(problem := taktline.parse(text))
    blocks = [extent(block) for block in classed(chart_svg(result), "block")]
    assert len(blocks) == len(problem.tasks)
    assert all(0 < left < right < 960 and 0 < top <= low < 560 for left, top, right, low in blocks)
    assert_sound(problem, *drawn(problem, Figures(problem, result.balance)))
    assert saved(result, tmp_path, ".xlsx").stat().st_size


def test_hostile_names_stay_text_in_every_picture(tmp_path):
    drawn_with = {"svg", "g", "title", "text", "rect", "line", "path", "circle"}
    for kind, answer in samples.hostile_answers().items():
        if kind != "diff":
            picture = ElementTree.parse(saved(answer, tmp_path, ".svg")).getroot()
            assert {part.tag.partition("}")[2] for part in picture.iter()} <= drawn_with
            assert not re.search("[\x00-\x1f\u202e]", "".join(picture.itertext()))
    blocks = classed(chart_svg(samples.hostile_answers()["solve"]), "block")
    assert [block[0].text.split(" · ")[0] for block in blocks[:-1]] == samples.HOSTILE


@given(st.text("aWi _-衬ğ\u0307", max_size=60), st.integers(30, 200), st.integers(0, 4))
def test_wrapped_text_fits_and_loses_nothing_without_an_ellipsis(text, room, most):
    lines = wrapped(text, room, 12, most)
    assert len(lines) <= most
    assert all(width_of(line, 12) <= room + 1e-3 for line in lines)
    if most and "…" not in "".join(lines):
        assert "".join(lines).replace(" ", "") == text.replace(" ", "")


def test_shortened_names_keep_the_end_that_tells_them_apart():
    left, right = (fitted(f"attach_the_front_pocket_{s}", 90, 12, is_name=True) for s in "LR")
    assert left != right
