"""The files of `merge`: its report, and the agreed table."""

from rulelang.findings import in_words
from taktline.commands.merge import writing
from taktline.commands.merge.answer import Link, Merge
from taktline.commands.merge.summary import questions_table, verdict_of
from taktline.views.drawing import svg
from taktline.views.drawing.arcs import DrawnArc, Kind
from taktline.views.drawing.diagram import Diagram
from taktline.views.marks import Marks
from taktline.views.reports.pages import render
from taktline.views.reports.report import Report
from taktline.views.reports.task_index import task_index
from taktline.views.tables import Table


def page(merge: Merge) -> str:
    problem = writing.agreed(merge)
    marks = Marks(problem, merge.findings)
    return render(
        __file__,
        title=_title(merge),
        problem=problem,
        input_notes=merge.input_notes,
        verdict=verdict_of(merge),
        marks=marks,
        diagram=_diagram(merge),
        index=task_index(problem, None, marks),
        labels=list(merge.tables),
        questions=questions_table(merge).without_empty_columns(),
        agreed=_agreed_table(merge),
    )


def picture(merge: Merge) -> str:
    diagram = _diagram(merge)
    drawings = [diagram.legend(), *diagram.pieces()]
    return svg.document(_title(merge), str(verdict_of(merge)), drawings)


def _title(merge: Merge) -> str:
    return writing.agreed(merge).name or f"Tables {in_words(merge.tables)}"


def _diagram(merge: Merge) -> Diagram:
    problem = writing.agreed(merge)
    arcs = [
        DrawnArc(link.first, link.then, _kind(link), None, link.tables) for link in merge._links
    ]
    return Diagram(problem, None, Marks(problem), arcs)


def _kind(link: Link) -> Kind:
    if link.is_settled:
        return "alternative" if link.is_alternative else "required"
    return "disputed" if link.is_kept else "dropped"


def _agreed_table(merge: Merge) -> Table:
    unit = writing.agreed(merge).unit
    headings = (
        "Task",
        "Description",
        f"Time ({unit})" if unit else "Time",
        "Waits for",
        "Says who",
    )
    rows = [
        (task.name, task.description, task.time, task.waits_for if origin else "", origin)
        for task, origin in zip(merge.tasks, writing.origins_by_task(merge), strict=True)
    ]
    return Table("Agreed table", headings, rows).without_empty_columns()


_TABLES = {".xlsx": writing.workbook, ".csv": writing.csv_file, ".rules": writing.rule_file}
REPORT = Report("merge", Merge, lambda merge: merge._inputs, page, picture, files=_TABLES)
