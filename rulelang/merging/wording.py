"""Questions and clashes, in words that a worker can follow."""

from collections.abc import Mapping

from rulelang import logic
from rulelang.checks.wording import listed
from rulelang.findings import Finding, Source, about
from rulelang.graph import members
from rulelang.merging.conditions import formula_of
from rulelang.merging.disputes import Disputes
from rulelang.merging.settling import Clash
from rulelang.merging.tables import Tables
from rulelang.merging.voting import Wait
from rulelang.names import written

_MOST_STEPS_SHOWN = 12


def awaited(tables: Tables, wait: Wait, described: bool = True) -> str:
    """`5 (Thread cable)`, or `3 (Hem) or 8 (Press)`; unless `described`, with the ids alone."""

    def text(formula: logic.Formula, is_inner: bool = False) -> str:
        if isinstance(formula, logic.Finished):
            if described:
                return tables.called(formula.task)
            name = tables.names[formula.task]
            return written(name) if is_inner else name
        assert isinstance(formula, logic.AllOf | logic.AnyOf)
        joint = " and " if isinstance(formula, logic.AllOf) else " or "
        whole = joint.join(text(item, True) for item in formula.items)
        return ("[{}]" if described else "({})").format(whole) if is_inner else whole

    return text(formula_of(wait.ways, tables.rows))


def question_text(tables: Tables, wait: Wait) -> str:
    either = "either " * (wait.first is None)
    return f"Must {tables.called(wait.task)} wait for {either}{awaited(tables, wait)}?"


def clash_finding(
    tables: Tables, disputes: Disputes, clash: Clash, answers: Mapping[Wait, Source]
) -> Finding:
    """Says whose each rule is: an answer's, or the tables' that have it."""
    steps, sources = [], [answers[clash.denied]] if clash.denied else []
    for wait in _chained(clash):
        if wait in answers:
            whose = "answered yes"
            sources.append(answers[wait])
        else:
            yes = [table for table, voter in enumerate(disputes.voters) if voter.vote(wait)]
            whose = f"in {tables.listed(yes)}" if yes else "by the vote"
            sources += [tables.source(table, wait) for table in yes[:1]]
        steps.append(f"{tables.called(wait.task)} waits for {awaited(tables, wait)}, {whose}")
    told = "; ".join(steps[:_MOST_STEPS_SHOWN])
    if more := steps[_MOST_STEPS_SHOWN:]:
        told += f"; and {len(more):,} more steps"
    unanswered = [w for w in clash.waits if w not in answers and w in disputes.disputed]
    is_answered = bool(clash.denied) or any(wait in answers for wait in clash.waits)
    whole = "The answers" if is_answered else "The tables' rules"
    whole += " and the rules that they leave" * (is_answered and bool(unanswered))
    if clash.denied:
        question = question_text(tables, clash.denied)
        message = f'{whole} contradict each other. "{question}" is answered no, but {told}.'
    else:
        message = f"{whole} form a circle: {told}."
    if not is_answered:
        hint = (
            "Correct one of the tables. Or write the questions with `--keep common -o ask.xlsx`, "
            "have them answered, and merge again with `--answers ask.xlsx`."
        )
    elif unanswered:
        hint = f"Answer these too: {listed((question_text(tables, w) for w in unanswered), 'and')}"
    else:
        hint = "Ask again, and change one of these answers."
    tasks = sorted({wait.task for wait in clash.waits}, key=tables.rows.__getitem__)
    return about(sources, "conflict", "error", message, hint, (tables.names[t] for t in tasks))


def cut_finding(tables: Tables, cut: Wait, denied: Wait, answer: Source) -> Finding:
    task, between = tables.called(cut.task), awaited(tables, cut)
    message = (
        f"{task} no longer waits for {between} either, as that comes after "
        f"{awaited(tables, denied)}, for which {task} need not wait."
    )
    hint = f"If it must, correct the tables that have {between}."
    names = (tables.names[each] for each in members(cut.named))
    return about([answer], "implied-answer", "warning", message, hint, names)


def _chained(clash: Clash) -> list[Wait]:
    """Each wait is followed by those of the tasks that it waits for."""
    left = sorted(clash.waits)
    ordered = [w for w in left if clash.denied and w.task == clash.denied.task] or left[:1]
    for wait in ordered:
        ordered += [w for w in left if wait.named >> w.task & 1 and w not in ordered]
    return ordered + [wait for wait in left if wait not in ordered]
