"""The reports of an allocation: the sheet to post, the operators' cards, and a workbook."""

from dataclasses import replace

from taktline.commands.allocate.figures import AllocationResult, AllocationVerification
from taktline.commands.allocate.view import AllocationView, AnyAllocation
from taktline.io.loading import input_files
from taktline.views.marks import Marks
from taktline.views.reports.pages import Tile, render, title_of
from taktline.views.reports.report import Report
from taktline.views.tables import Table, findings_table, summary_table
from taktline.views.text import percent, timed


def page(answer: AnyAllocation) -> str:
    view = AllocationView(answer)
    return render(
        __file__,
        title=title_of(answer.problem),
        verdict=view.verdict,
        tiles=_tiles(view),
        problem=answer.problem,
        input_notes=answer.input_notes,
        marks=Marks(answer.problem, answer.findings),
        answer=answer,
        view=view,
        objectives=_objectives(answer),
    )


def table(answer: AnyAllocation) -> Table:
    return AllocationView(answer).table()


def sheets(answer: AnyAllocation) -> list[Table]:
    view = AllocationView(answer)
    opening = [("Style", title_of(answer.problem)), ("Answer", str(view.verdict))]
    tables = [summary_table([*opening, *view.summary()])]
    if answer.allocation:
        tables += [view.table(), view.operations(), view.machines_table()]
    return [
        each
        for each in (*tables, _objectives(answer), findings_table(answer.findings))
        if each.rows
    ]


def _tiles(view: AllocationView) -> list[Tile]:
    answer, today = view.answer, view.answer.today
    if not answer.allocation:
        return []
    tiles = [Tile("Target", f"{view.target:.0f}", "pieces an hour")] if view.target else []
    if answer.output_per_hour:
        before = f", today {today.output_per_hour:.1f}" if today and today.output_per_hour else ""
        tiles.append(Tile("Output", f"{answer.output_per_hour:.1f}", f"pieces an hour{before}"))
    tiles.append(
        Tile("Operators", str(answer.operators), (view.busy and f"{percent(view.busy)} busy") or "")
    )
    if answer.takt:
        tiles.append(Tile("Takt", timed(answer.takt, answer.unit), view.working_pace))
    if answer.moves is not None:
        tiles.append(Tile("Moves", str(answer.moves), "from today's line"))
    return tiles


def _objectives(answer: AnyAllocation) -> Table:
    goals = (
        (*answer.objectives, *answer.tie_breakers) if isinstance(answer, AllocationResult) else ()
    )
    rows = [
        (
            goal.name,
            *(timed(figure, None) for figure in (goal.value, goal.bound)),
            "proved" if goal.proved else "not proved",
        )
        for goal in goals
    ]
    return Table("Objectives", ("Objective", "Value", "Bound", "Standing"), rows)


def _inputs(answer: AnyAllocation) -> list[str]:
    typed = answer.allocation_file if isinstance(answer, AllocationVerification) else None
    return [*input_files(answer.problem), *filter(None, [typed])]


REPORT: Report[AnyAllocation] = Report(
    "allocate", AllocationResult, _inputs, page, None, sheets, table
)
VERIFICATION_REPORT = replace(REPORT, command="verify", answer_type=AllocationVerification)
