"""A task's box in the precedence diagram."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from markupsafe import Markup

from rulelang.constraints import Precedence
from rulelang.figures import Figures
from rulelang.problem import Problem
from rulelang.units import shown
from taktline.views.drawing import svg
from taktline.views.drawing.arcs import DrawnArc, Kind, has_alternatives
from taktline.views.drawing.palette import Palette, swatch
from taktline.views.drawing.svg import LINE_HEIGHT, SMALL, TEXT, box, label, tag
from taktline.views.marks import Marks
from taktline.views.text import fitted, width_of, wrapped

_Line = tuple[str, dict[str, object]]
_WIDEST = 170
_LARGE_LINE = 150
_IN_WORDS: dict[Kind, str] = {
    "required": "after",
    "used": "after",
    "alternative": "option",
    "unused": "unused",
    "negated": "not",
    "skipped": "unused",
    "disputed": "disputed",
    "dropped": "not kept",
}
_ABSENT_LOOK: dict[str, object] = {"fill": "#fff", "stroke_dasharray": "4 3", "stroke_width": 1}


class Nodes:
    """The boxes of the tasks. All have one width, which suits the longest text up to a limit."""

    def __init__(self, problem: Problem, figures: Figures | None, marks: Marks) -> None:
        self._problem, self._figures, self._marks = problem, figures, marks
        self._palette = Palette(problem)
        self._indent = 12 if self._palette.has_shapes else 0
        rules = problem.all(Precedence)
        self._with_or = {rule.task for rule in rules if has_alternatives(rule.condition)}
        self._undrawn: dict[int, dict[str, list[int]]] = defaultdict(dict)
        widest = max(map(self._wanted_width, range(len(problem.tasks))), default=0)
        least = 124 if len(problem.tasks) > _LARGE_LINE else 44
        self.width = max(least, min(_WIDEST, widest + self._indent + 8))

    def mention(self, arcs: Iterable[DrawnArc]) -> None:
        """Arcs that are not drawn: each box names the tasks that they come from."""
        for arc in arcs:
            self._undrawn[arc.task].setdefault(_IN_WORDS[arc.kind], []).append(arc.needed)

    def height(self, task: int) -> float:
        return 8 + LINE_HEIGHT * len(self._lines(task))

    def draw(self, task: int, left: float, top: float, height: float) -> Markup:
        look: dict[str, object] = {"fill": self._palette.fill(task), "stroke": svg.MUTED}
        state = ["node"]
        if self._is_absent(task):
            look |= _ABSENT_LOOK
            state.append("skipped")
        if fault := self._marks.of_task(task):
            look |= {"fill": "#fff", "stroke": svg.SEVERITY_COLOURS[fault], "stroke_width": 2.2}
            state.append(fault)
        declared, lines = self._problem.tasks[task], self._lines(task)
        x = left + (self.width + self._indent) / 2
        y = top + (height - LINE_HEIGHT * (len(lines) - 1)) / 2
        return tag(
            "g",
            tag("title", f"{declared.name} {declared.description}".strip()),
            box(left, top, self.width, height, rx=5, **look),
            self._palette.shape(task, left + 9, y),
            *(
                label(text, x, y + row * LINE_HEIGHT, "middle", **style)
                for row, (text, style) in enumerate(lines)
            ),
            class_=" ".join(state),
            data_task=task,
        )

    def legend(self) -> list[tuple[Markup, str]]:
        absent = any(map(self._is_absent, range(len(self._problem.tasks))))
        return [(swatch(**_ABSENT_LOOK), "Not performed")] * absent + self._palette.legend()

    def _is_absent(self, task: int) -> bool:
        return self._figures is not None and task not in self._figures.times

    def _wanted_width(self, task: int) -> float:
        declared = self._problem.tasks[task]
        description = width_of(declared.description, SMALL)
        return max(
            width_of(declared.name, TEXT),
            min(description, 30 + description / 2),
            width_of(self._detail(task), SMALL),
            width_of(self._fault(task), SMALL),
        )

    def _lines(self, task: int) -> list[_Line]:
        declared, room = self._problem.tasks[task], self.width - self._indent - 8
        small: dict[str, object] = {"font_size": SMALL}
        name: dict[str, object] = {"font_weight": "bold"}
        lines = [(text, name) for text in wrapped(declared.name, room, TEXT, 3, is_name=True)]
        lines += [(text, small) for text in wrapped(declared.description, room, SMALL, 3)]
        lines.append((fitted(self._detail(task), room, SMALL), small))
        for word, others in sorted(self._undrawn.get(task, {}).items()):
            lines.append((self._list(word, others, room), small | {"font_style": "italic"}))
        if fault := self._marks.of_task(task):
            look = small | {"font_weight": "bold", "fill": svg.SEVERITY_COLOURS[fault]}
            lines.append((fitted(self._fault(task), room, SMALL), look))
        return lines

    def _detail(self, task: int) -> str:
        ticks = self._problem.tasks[task].time
        if self._figures:
            ticks = self._figures.times.get(task, ticks)
        marks = [shown(ticks * self._problem.tick)] + ["OR"] * (task in self._with_or)
        if not self._figures and task in self._problem.optional_tasks:
            marks.append("route")
        return " · ".join(marks)

    def _fault(self, task: int) -> str:
        """The first of the task's gravest findings."""
        if not (fault := self._marks.of_task(task)):
            return ""
        numbers = self._marks.numbers[task]
        first = next(n for n in numbers if self._marks.findings[n - 1].severity == fault)
        return f"{fault} {first}" + " +" * (len(numbers) > 1)

    def _list(self, word: str, tasks: Sequence[int], room: float) -> str:
        """As many whole names as fit."""
        for count in range(min(len(tasks), 6), 0, -1):
            more = ", …" if count < len(tasks) else ""
            text = f"{word} {', '.join(self._problem.names(tasks[:count]))}{more}"
            if width_of(text, SMALL) <= room:
                break
        return fitted(text, room, SMALL)
