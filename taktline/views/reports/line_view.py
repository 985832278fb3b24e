"""What the terminal and the reports show of a balance."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from math import inf

from rulelang import constraints as kinds
from rulelang.balance import Balance
from rulelang.figures import Figures
from rulelang.findings import Finding, Source
from rulelang.logic import tasks_in
from rulelang.problem import Problem
from rulelang.sides import SIDE_NAMES
from rulelang.task import Task
from rulelang.units import shown
from rulelang.verifier import violations
from taktline.views.drawing import svg
from taktline.views.drawing.arcs import has_alternatives, relied_on
from taktline.views.drawing.gantt import Gantt
from taktline.views.drawing.u_plan import UPlan
from taktline.views.drawing.yamazumi import Yamazumi
from taktline.views.line_figures import LineFigures, StationFigures
from taktline.views.marks import Marks
from taktline.views.mix import highest, model_table, over_heading, over_the_cycle
from taktline.views.reports.before_and_after import BeforeAndAfter
from taktline.views.reports.pages import Tile, render, title_of
from taktline.views.tables import Table, decimals_of
from taktline.views.text import counted, hourly, percent, timed
from taktline.views.verdicts import Verdict


@dataclass(frozen=True, slots=True)
class WorkStep:
    """A row of a work sheet."""

    number: int
    task: Task
    time: float
    elapsed: float
    is_broken: bool
    change: str
    """Against today's line: where the task comes from, or that it is new."""
    leg: str
    """On a U-line, `entry` or `exit`."""
    model_times: dict[str, float]
    side: str = ""
    start: float = 0
    """Only on a two-sided line, as is `side`."""


@dataclass(frozen=True, slots=True)
class RuleRow:
    """A rule, and the tasks that tell how it came out."""

    source: Source
    tasks: Sequence[int]
    others: Sequence[int] = ()
    remark: str = ""


class LineView:
    """A balance with its findings, as the terminal and the reports show it."""

    def __init__(
        self,
        problem: Problem,
        line: LineFigures,
        balance: Balance | None,
        findings: Sequence[Finding],
    ) -> None:
        self.problem, self.line = problem, line
        self.figures = Figures(problem, balance) if balance and line.stations else None
        self.marks = Marks(problem, findings)
        self.changes = BeforeAndAfter(problem, line, line.today) if line.today else None

    def page(self, module_file: str, verdict: Verdict, **values: object) -> str:
        # Not above, since every run that prints a balance would pay for the diagram.
        from taktline.views.drawing.diagram import Diagram
        from taktline.views.reports.task_index import task_index

        return render(
            module_file,
            title=title_of(self.problem),
            problem=self.problem,
            verdict=verdict,
            tiles=self.tiles(),
            view=self,
            marks=self.marks,
            diagram=Diagram(self.problem, self.figures, self.marks),
            index=task_index(self.problem, self.figures, self.marks),
            **values,
        )

    def picture(self, verdict: Verdict) -> str:
        """Without a balance there is only the verdict, and its causes."""
        title = title_of(self.problem)
        if not (chart := self.chart):
            causes = (svg.paragraph(f.message) for f in self.marks.findings[:10])
            return svg.document(title, str(verdict), causes)
        summary = f"{verdict.heading}: {self.headline()}"
        changes = self.changes.drawings() if self.changes else []
        remarks = [svg.paragraph(self.models_remark())] * bool(self.line.models)
        drawings = [*self.from_above(), *chart.panels(), chart.legend(), *remarks, *changes]
        return svg.document(title, summary, drawings)

    def from_above(self) -> list[svg.Drawing]:
        """The plan of a U-line; nothing for another."""
        if not (self.figures and self.problem.is_u_line):
            return []
        return UPlan(self.problem, self.line, self.figures.balance, self.marks).rows()

    @cached_property
    def chart(self) -> Yamazumi | Gantt | None:
        if self.figures is None:
            return None
        if self.problem.two_sided:
            return Gantt(self.problem, self.line, self.marks, self.overloaded)
        return Yamazumi(self.problem, self.line, self.figures.balance, self.marks, self.overloaded)

    @cached_property
    def overloaded(self) -> frozenset[int]:
        """By the verifier's exact sums, not by the rounded figures that are drawn."""
        broken = violations(self.figures) if self.figures else ()
        return frozenset(
            v.station for v in broken if v.station and isinstance(v.constraint, kinds.CycleLimit)
        )

    @cached_property
    def decimals(self) -> int:
        return decimals_of(time for station in self.line.stations for time in station.times)

    def headline(self) -> str:
        line, stations = self.line, counted(len(self.line.stations), "station")
        parts = (
            f"{counted(line.operators or 0, 'operator')} at {stations}",
            f"cycle {timed(line.cycle, line.unit)}",
            line.output_per_hour and hourly(line.output_per_hour),
            line.planned_efficiency and f"planned efficiency {percent(line.planned_efficiency)}",
            f"balance efficiency {percent(line.efficiency)}",
            line.moves is not None and counted(line.moves, "move"),
        )
        return ", ".join(part for part in parts if isinstance(part, str))

    @property
    def bottleneck_sides(self) -> str:
        """The side of that station that ends last, or both; nothing on a line with one side."""
        stations = (s for s in self.line.stations if s.number == self.line.bottleneck)
        sides = [side for station in stations for side in station.sides if side.tasks]
        return " and ".join(side.name for side in sides if side.end == max(s.end for s in sides))

    def tiles(self) -> list[Tile]:
        line, unit = self.line, self.line.unit
        if not line.stations:
            return []
        limit = at_limit = ""
        if line.cycle_limit is not None:
            limit = f"limit {timed(line.cycle_limit, unit)}"
            at_limit = f"{percent(line.efficiency_at_limit)} at the limit"
        side = f", {self.bottleneck_sides}" if self.bottleneck_sides else ""
        tiles = [
            Tile(
                "Operators", f"{line.operators:,}", f"at {counted(len(line.stations), 'station')}"
            ),
            *self._pace_tiles(),
            Tile("Cycle", timed(line.cycle, unit), limit),
            Tile("Balance efficiency", percent(line.efficiency), at_limit),
            Tile("Smoothness", timed(line.smoothness, unit), "0 is an even line"),
            Tile("Bottleneck", f"Station {line.bottleneck}{side}", "sets the cycle"),
        ]
        if peak := highest(line):
            limit = f", limit {timed(line.peak_limit, unit)}" * bool(line.peak_limit)
            remark = f"{peak.model} at station {peak.station}{limit}"
            tiles.append(Tile("Peak", timed(peak.load, unit), remark))
        if line.moves is not None:
            tiles.append(Tile("Moves", f"{line.moves:,}", "from today's line"))
        if confidence := self.problem.one(kinds.Confidence):
            chances = [s.chance for s in line.stations if s.chance is not None]
            lowest = f"lowest station {percent(min(chances))}" if chances else "no time varies"
            tiles.append(Tile("Confidence", f"{shown(100 * confidence.level)}%", lowest))
        if parallel := self.problem.one(kinds.ParallelLines):
            shared = sum(len(station.lines) > 1 for station in line.stations)
            tiles.append(Tile("Lines", str(len(parallel.lines)), counted(shared, "shared station")))
        return tiles

    def _pace_tiles(self) -> Iterator[Tile]:
        line, planned = self.line, self.line.planned_efficiency
        takt = f"takt {timed(line.takt, line.unit)}"
        if line.output_per_hour:
            yield Tile(
                "Output", hourly(line.output_per_hour), takt if planned else "at standard pace"
            )
        if planned:
            remark = "of standard pace" if line.output_per_hour else takt
            yield Tile("Planned efficiency", percent(planned), remark)

    def steps(self, station: StationFigures) -> list[WorkStep]:
        tasks = self.figures.balance.stations[station.number - 1].tasks if self.figures else ()
        exits = self.figures.balance.exit_tasks if self.figures else ()
        steps = [
            WorkStep(
                task,
                self.problem.tasks[task],
                time,
                done,
                self.marks.of_task(task) == "error",
                self.changes.origins.get(self.problem.tasks[task].name, "") if self.changes else "",
                "" if station.exit is None else "exit" if task in exits else "entry",
                self._model_times(task),
            )
            for task, time, done in zip(
                tasks, station.times, accumulate(station.times), strict=True
            )
        ]
        slots = self.figures.balance.stations[station.number - 1].slots if self.figures else ()
        return [
            replace(step, side=SIDE_NAMES[side], start=float(start * self.problem.tick))
            for step, (side, start) in zip(steps, slots, strict=False)
        ] or steps

    def _model_times(self, task: int) -> dict[str, float]:
        ticks = self.figures.model_times(task) if self.figures else ()
        return {
            m: float(t * self.problem.tick) for m, t in zip(self.line.models, ticks, strict=True)
        }

    def mix_rows(self) -> Iterator[tuple[str, str]]:
        """For the summary of a mixed line."""
        if self.line.models:
            yield "Mix", ", ".join(f"{m} {percent(part)}" for m, part in self.line.models.items())
        if self.line.models and self.line.stations:
            yield over_heading(self.line), over_the_cycle(self.line) or "no model"

    def models_remark(self) -> str:
        """The sentence that goes with a chart of a mixed line."""
        if over := over_the_cycle(self.line):
            return f"{over_heading(self.line)}: {over}."
        return f"No model is {over_heading(self.line).lower()} at any station."

    def model_table(self) -> Table:
        return model_table(self.line)

    def unmet_preferences(self) -> list[RuleRow]:
        if not (figures := self.figures):
            return []
        return [
            RuleRow(
                preference.source,
                _distinct(tasks_in(test) for test in preference.tests if figures.breaks(test)),
                remark=shown(preference.weight * self.problem.weight_step),
            )
            for preference in figures.unmet_preferences
        ]

    def groups(self) -> dict[str, list[int]]:
        """Each group's members, in the order of work."""
        position = self.figures.balance.position if self.figures else {}
        members: dict[str, list[int]] = {}
        for task in sorted(range(len(self.problem.tasks)), key=lambda t: position.get(t, inf)):
            for group in self.problem.tasks[task].groups:
                members.setdefault(group, []).append(task)
        return members

    def stations_of(self, tasks: Iterable[int]) -> str:
        """`2, 3, 7`."""
        station_of = self.figures.balance.station_of if self.figures else {}
        return ", ".join(map(str, sorted({station_of[t] for t in tasks if t in station_of})))

    def routes(self) -> list[RuleRow]:
        """For each choice, the tasks performed and those skipped."""
        done = self.figures.balance.position if self.figures else {}
        return [
            RuleRow(
                choice.source,
                sorted(choice.tasks & done.keys(), key=done.__getitem__),
                sorted(choice.tasks - done.keys()),
            )
            for choice in self.problem.all(kinds.Choice)
        ]

    def branches(self) -> list[RuleRow]:
        """For each rule with alternatives, its task and those that it starts after."""
        if not (figures := self.figures):
            return []
        rows = []
        for rule in self.problem.all(kinds.Precedence):
            if rule.task in figures.times and has_alternatives(rule.condition):
                if figures.true_at_start(rule.condition, rule.task):
                    needed = relied_on(rule, figures)
                    rows.append(RuleRow(rule.source, [rule.task], needed, "nothing" * (not needed)))
                else:
                    rows.append(
                        RuleRow(rule.source, [rule.task], remark="none: the rule is broken")
                    )
        return rows


def _distinct(groups: Iterable[Iterable[int]]) -> list[int]:
    return list(dict.fromkeys(task for group in groups for task in group))
