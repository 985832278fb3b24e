"""The pages in Chromium. `show` also asserts a silent console and no request."""

import re

import pytest

import taktline
from tests.support import case
from tests.taktline.views import samples

# Texts that leave their box or picture, or lie on one another; boxes that overlap.
_COLLISIONS = """() => {
  const found = [], slack = 2.5;
  const inside = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1
    && a.top >= b.top - slack && a.bottom <= b.bottom + slack;
  const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
  for (const svg of document.querySelectorAll("svg")) {
    for (const selector of ["text", ".node > rect"]) {
      const parts = [...svg.querySelectorAll(selector)].map((e) => [e, e.getBoundingClientRect()]);
      parts.forEach(([part, place], index) => {
        const frame = (part.closest(".block, .node")?.querySelector("rect") ?? svg);
        if (!inside(place, frame.getBoundingClientRect())) found.push(`cut: ${part.outerHTML}`);
        for (const [other, otherPlace] of parts.slice(0, index))
          if (meet(place, otherPlace)) found.push(`${part.outerHTML} on ${other.outerHTML}`);
      });
    }
  }
  for (const part of document.querySelectorAll("html, .sheet, .tiles div, td, .view"))
    if (part.scrollWidth > part.clientWidth + 1) found.push(`too wide: ${part.className}`);
  return found;
}"""
_WIDTH_OF_A_WORD = """() => {
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = `bold 100px ${getComputedStyle(document.body).fontFamily}`;
  return pen.measureText("Station").width;
}"""
_IN_SIGHT = """(mark) => {
  const [place, frame] = [mark, mark.closest(".view")].map((e) => e.getBoundingClientRect());
  return place.bottom > frame.top && place.top < frame.bottom;
}"""


def marks(page, selector):
    """The names of the tasks that the selector finds."""
    script = """(marks) => {
      const { tasks } = JSON.parse(document.getElementById("index").textContent);
      return marks.map((mark) => tasks[mark.dataset.task].name);
    }"""
    return page.eval_on_selector_all(selector, script)


def arcs(page, selector, problem):
    ends = page.eval_on_selector_all(selector, "(all) => all.map((a) => a.dataset)")
    return {problem.names([int(arc["from"]), int(arc["to"])]) for arc in ends}


def block(page, problem, name):
    return page.locator(f'.block[data-task="{problem.task_named(name)}"]')


def test_bars_stack_the_tasks_to_scale_against_the_cycle(show):
    result = samples.jeans()
    page = show(result)
    assert page.locator(".bar").count() == 4
    boxes = "(all) => all.map((e) => e.getBBox()).map(({ y, height }) => [y + height, height])"
    (limit, _), (cycle, _) = page.eval_on_selector_all("line.limit, line.cycle", boxes)
    per_minute = (cycle - limit) / (2 - 1.75)
    assert per_minute > 100
    for station in result.stations:
        bar = f'.bar[data-station="{station.number}"]'
        assert marks(page, f"{bar} .block") == list(station.tasks)
        floor = limit + 2 * per_minute
        blocks = page.eval_on_selector_all(f"{bar} .block > rect", boxes)
        for (bottom, height), time in zip(blocks, station.times, strict=True):
            assert (bottom, height) == pytest.approx((floor, time * per_minute), abs=0.1)
            floor -= height
        assert marks(page, f"#station-{station.number} tr[data-task]") == list(station.tasks)


@pytest.mark.parametrize("view", [".block", ".node", ".sheet tr"])
def test_pointing_at_a_task_lights_it_in_every_view_with_its_rules(show, view):
    problem = samples.jeans().problem
    page = show(samples.jeans())
    outline = "(rect) => getComputedStyle(rect).strokeWidth"
    rect = block(page, problem, "7").locator("rect")
    before = rect.evaluate(outline)
    page.hover(f'{view}[data-task="{problem.task_named("7")}"]')
    assert marks(page, ".block.lit, .node.lit, .sheet .lit") == ["7", "7", "7"]
    assert rect.evaluate(outline) != before
    assert arcs(page, ".arc.lit", problem) == {("5", "7"), ("6", "7"), ("7", "8")}
    assert sorted(marks(page, ".node.near")) == ["5", "6", "8"]
    rules = page.locator("#details li").all_inner_texts()
    assert rules == ["if 5 and 6 then 7 (R5)", "if 7 then 8 (R6)"]
    assert "station 3" in page.inner_text("#details")
    page.hover("h1")
    assert page.locator(".lit, .near").count() == 0
    assert page.is_hidden("#details")


def test_a_click_or_the_keyboard_keeps_a_task_lit_until_escape(show):
    page = show(samples.jeans())
    block(page, samples.jeans().problem, "7").click()
    page.hover("h1")
    assert marks(page, ".block.lit") == ["7"]
    page.locator("#details .task", has_text="8").click()
    page.hover("h1")
    assert marks(page, ".block.lit") == ["8"]
    page.keyboard.press("Escape")
    assert page.locator(".lit").count() == 0
    page.focus("#station-1 tr[data-task]")
    page.keyboard.press("Enter")
    assert marks(page, ".node.lit") == ["2"]
    page.click("#details button")
    assert page.is_hidden("#details")


def test_used_and_unused_branches_differ_in_more_than_colour(show):
    problem = samples.jeans().problem
    page = show(samples.jeans())
    used = {("3", "5"), ("4", "5"), ("3", "9"), ("4", "10"), ("8", "11")}
    assert arcs(page, ".arc.used", problem) == used
    assert {("9", "5"), ("10", "5"), ("9", "6"), ("8", "9")} < arcs(page, ".arc.unused", problem)
    look = """(arc) => {
      const [line, head] = [...arc.children].map((part) => getComputedStyle(part));
      return `${line.strokeDasharray} ${head.fill === head.stroke}`;
    }"""
    kinds = ("required", "used", "unused")
    assert len({page.locator(f".arc.{kind}").first.evaluate(look) for kind in kinds}) == 3


def test_crews_margins_lines_routes_and_preferences_are_shown(show):
    page = show(samples.long_names())
    heading = page.inner_text("#station-2 h3")
    assert "2 operators" in heading
    assert "shared by lines Gömlek and 衬衫生产线" in heading
    assert page.locator(".margin").count() == 4
    assert "Confidence\n90%" in page.inner_text(".tiles")
    skipped = ["elde_düğme_dikimi_ve_iplik_temizliği"]
    assert marks(page, ".node.skipped") == marks(page, "#routes .skipped .task") == skipped
    dotted = arcs(page, ".arc.skipped", samples.long_names().problem)
    assert dotted == {("İlik_açma", *skipped), (*skipped, "ütü")}
    assert marks(page, "#preferences .task") == ["ütü", "yaka_üst_parçasına_tela_yapıştırma"]
    assert "İstek" in page.inner_text("#preferences")
    assert "İlik otomatı" in page.inner_text("#station-2")
    page.fill("nav input", "ILIK_ACMA")
    page.keyboard.press("Enter")
    assert marks(page, ".node.lit") == ["İlik_açma"]


@pytest.mark.parametrize("sample", ["jeans", "shorts", "long_names", "large"])
def test_nothing_overlaps_or_is_cut_off_on_screen_or_paper(show, sample):
    page = show(getattr(samples, sample)())
    if page.evaluate(_WIDTH_OF_A_WORD) > 345:
        pytest.skip("Texts are fitted for Arial, Liberation Sans or Helvetica; none is installed.")
    assert page.evaluate(_COLLISIONS) == []
    page.set_viewport_size({"width": 703, "height": 1000})  # A4 within the margins.
    page.emulate_media(media="print")
    assert page.evaluate(_COLLISIONS) == []
    assert page.is_hidden("nav")
    hidden = "(views) => views.filter((view) => view.scrollHeight > view.clientHeight + 1).length"
    assert page.eval_on_selector_all(".view", hidden) == 0


def test_each_work_sheet_can_have_a_page_of_its_own(show):
    page = show(samples.jeans())
    page.check("#page-each")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 4


def test_a_search_brings_a_task_of_a_large_line_into_sight_in_each_view(show):
    result = samples.large()
    page = show(result)
    assert page.locator(".block").count() == page.locator(".node").count() == 1000
    assert page.evaluate("document.body.scrollHeight") < 6000
    name = result.stations[150].tasks[0]
    page.fill("nav input", name)
    page.keyboard.press("Enter")
    for view in (".block", ".node", ".sheet tr"):
        assert marks(page, f"{view}.lit") == [name]
        assert page.eval_on_selector(f"{view}.lit", _IN_SIGHT)
    page.locator('g[data-goto="30"]').click()
    assert page.eval_on_selector("#station-30.sought", _IN_SIGHT)
    page.fill("nav input", "no such name")
    page.keyboard.press("Enter")
    assert page.inner_text("nav output") == "No such task"


def test_check_draws_its_faults(show):
    problem = taktline.load(case("jeans.rules"), rules="X: 12 -> 11")
    page = show(taktline.check(problem))
    assert sorted(marks(page, ".node.error")) == ["11", "12"]
    assert "error 1" in page.text_content(".node.error")
    assert arcs(page, ".arc.error", problem) == {("11", "12"), ("12", "11")}
    assert arcs(page, ".arc.warning", problem) == {("9", "6"), ("10", "6"), ("8", "9")}
    page.hover(".finding.error strong")
    assert sorted(marks(page, ".node.lit")) == ["11", "12"]


def test_verify_marks_overloads_and_broken_rules(show):
    problem = samples.jeans().problem
    stations = [["1", "2", "3", "4"], ["6", "7", "5"], ["8", "9", "10"], ["11", "12"]]
    page = show(taktline.verify(problem, stations))
    assert page.inner_text(".verdict").startswith("Not valid.")
    assert page.get_attribute(".bar.overloaded", "data-station") == "1"
    assert page.locator(".bar.overloaded").count() == 1
    assert "▲0.3" in page.text_content(".bar.overloaded")
    assert "over the limit" in page.inner_text("#station-1")
    assert marks(page, '[data-station="2"] .broken') == ["7"]
    assert arcs(page, ".arc.error", problem) == {("5", "7")}


def test_sweep_plots_efficiency_and_operators_against_demand(show):
    problem = taktline.parse("demand 10 per 120\ntask A 6\ntask B 6\nA -> B")
    page = show(taktline.sweep(problem, "5..22", method="largest"))
    efficiency, operators = page.locator(".plot").all()
    assert "100.0% at 20" in efficiency.text_content()
    heights = re.findall(r"V([\d.]+)", operators.locator(".series path").first.get_attribute("d"))
    assert len(set(heights)) == 2
    rows = [row.split("\t")[:3] for row in page.locator("#staffing tbody tr").all_inner_texts()]
    assert rows == [["5", "10", "1"], ["11", "20", "2"], ["21", "22", ""]]


def test_compare_shows_each_method_and_the_progress(show):
    page = show(samples.comparison_of(samples.jeans()))
    assert page.locator("#methods .value").count() == 2
    assert "cannot honour R3" in page.inner_text("#absent")
    steps = re.findall(r"V([\d.]+)", page.get_attribute("#progress .series path", "d"))
    assert float(steps[0]) == float(steps[1]) < float(steps[2])
    assert page.locator(".bar").count() == 4


def test_several_lines_each_get_their_chart_or_their_cause(show):
    page = show(samples.many_of(samples.jeans(), samples.long_names()))
    assert [model.locator(".bar").count() for model in page.locator(".model").all()] == [4, 4, 0]
    assert "There is no file lost.rules." in page.locator(".model").last.inner_text()
    assert "电脑平缝机" in page.inner_text("#machines")


def test_hostile_names_stay_text_on_every_page(show):
    for kind, answer in samples.hostile_answers().items():
        page = show(answer)
        assert page.locator("img, main script, b").count() == 0
        assert page.is_visible("footer")
        assert kind == "many" or page.inner_text("h1").startswith(samples.HOSTILE[0])
    result = samples.hostile_answers()["solve"]
    page = show(result)
    assert page.locator(".sheet .name").all_text_contents()[:-1] == samples.HOSTILE
    for name in samples.HOSTILE[:4]:
        block(page, result.problem, name).hover()
        assert page.text_content("#details h3") == name
        assert page.locator("img").count() == 0
