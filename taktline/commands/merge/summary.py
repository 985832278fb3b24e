"""A merge in words and tables, as the terminal and the reports share them."""

from collections.abc import Sequence

from rulelang.findings import in_words
from rulelang.units import shown
from taktline.commands.merge.answer import Cost, Merge, Question
from taktline.io.readers.questions import ANSWER, FOR_NOW, QUESTION
from taktline.views.tables import Cell, Table
from taktline.views.text import counted, timed
from taktline.views.verdicts import Verdict

_KEPT = {
    "all": "a task waits if any table says that it must",
    "majority": "the majority decides",
    "any": "each table's way of working is allowed",
    "common": "only what all the tables say is kept",
}
_YES_OR_NO = {True: "yes", False: "no", None: ""}


def verdict_of(merge: Merge) -> Verdict:
    if not merge.ok:
        return Verdict("bad", "No agreed table", "The errors say why. Nothing is written.")
    whole = f"{counted(len(merge.tasks), 'task')} from {in_words(merge.tables)}."
    if count := len(merge.open_questions):
        detail = f"{whole} Until there is an answer, {_KEPT[merge.keep]}."
        return Verdict("open", f"Merged, with {counted(count, 'open question')}", detail)
    return Verdict("good", "Merged, with no open question", whole)


def cost_text(merge: Merge, cost: Cost | None) -> str:
    """The first objective that a yes makes worse, such as `+1 operator`."""
    if cost is None:
        return ""
    if cost.objectives is None:
        return "no balance"
    unit = next(filter(None, (problem.unit for problem in merge.tables.values())), None)
    name, added = next(((n, value) for n, value in cost.objectives.items() if value), ("", 0))
    if not added:
        text = "nothing"
    elif name in ("operators", "stations", "machines"):
        text = f"+{counted(int(added), name[:-1])}"
    else:
        text = f"{name} +{shown(added) if name == 'preferences' else timed(added, unit)}"
    return text + " (not proved)" * (not cost.proved)


def votes_text(question: Question) -> str:
    sides = (("Yes", question.yes), ("No", question.no))
    return " ".join(f"{word}: {', '.join(tables)}." for word, tables in sides if tables)


def questions_table(merge: Merge) -> Table:
    """The Answer column is there even while it is empty."""
    questions = merge.questions
    columns: dict[str, Sequence[Cell]] = {
        "#": range(1, len(questions) + 1),
        QUESTION: [question.text for question in questions],
        "Yes from": [", ".join(question.yes) for question in questions],
        "No from": [", ".join(question.no) for question in questions],
        "A yes costs": [cost_text(merge, question.cost) for question in questions],
        FOR_NOW: [_YES_OR_NO[q.kept if q.answer is None else None] for q in questions],
    }
    answers = [_YES_OR_NO[question.answer] for question in questions]
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    return Table.of("Questions", filled | {ANSWER: answers})
