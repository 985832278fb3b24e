"""A merge on the terminal: the findings, then the questions."""

from collections.abc import Sequence

from rich.console import Console

from taktline.commands.merge.answer import Merge
from taktline.commands.merge.summary import cost_text, verdict_of, votes_text
from taktline.views.terminal.findings import print_findings, print_notes
from taktline.views.terminal.screen import plain, toned

_MOST_QUESTIONS = 30


def print_merge(screen: Console, merge: Merge, written: Sequence[str]) -> None:
    print_notes(screen, merge.input_notes)
    print_findings(screen, merge.findings)
    questions = merge.open_questions
    for number, question in enumerate(questions[:_MOST_QUESTIONS], 1):
        cost = cost_text(merge, question.cost)
        told = votes_text(question) + f" Cost of a yes: {cost}." * bool(cost)
        screen.print(plain(f"{number}. {question.text} ", "bold") + plain(told), soft_wrap=True)
    if more := questions[_MOST_QUESTIONS:]:
        screen.print(f"And {len(more):,} more, which the workbook and --json list.")
    if questions:
        screen.print()
    verdict = verdict_of(merge)
    heading = toned(f"{verdict.heading}. ", verdict.tone)
    screen.print(heading + plain(verdict.detail), soft_wrap=True)
    if merge.ok and (step := _next_step(bool(questions), written)):
        screen.print(plain(step), soft_wrap=True)


def _next_step(has_questions: bool, written: Sequence[str]) -> str:
    if not has_questions:
        return "" if written else "To write the agreed table, give `-o final.xlsx`."
    if book := next((path for path in written if path.lower().endswith(".xlsx")), None):
        named = f'"{book}"' if " " in book else book
        return (
            f"Fill in the sheet Questions, and run `taktline merge --answers {named} -o NEW.xlsx`."
        )
    return "To take the questions to the floor, give `-o questions.xlsx`."
