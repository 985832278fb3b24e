"""A table's statements with its tasks under their names in the result."""

from collections.abc import Sequence
from dataclasses import replace

from rulelang.findings import InputError, Source, about
from rulelang.problem import Problem
from rulelang.resolve import resolve
from rulelang.resolve.aliases import with_names
from rulelang.text import syntax


def renamed(
    problem: Problem, statements: Sequence[syntax.Statement], names: Sequence[str]
) -> list[syntax.Statement]:
    """`statements` are all those of the problem, and `names` has one for each of its tasks.

    No kind of statement is known here: every word that names a task is replaced. So the result is
    read again, and a statement that has changed its meaning is refused.
    """
    if all(task.name == name for task, name in zip(problem.tasks, names, strict=True)):
        return list(statements)

    def new_name(text: str) -> str:
        task = problem.task_named(text)
        return text if task is None else names[task]

    def new_body(body: syntax.Body) -> syntax.Body:
        if isinstance(body, syntax.Task):
            return replace(body, name=with_names(body.name, new_name), alias="")
        return body if isinstance(body, syntax.Minimize) else with_names(body, new_name)

    result = [replace(statement, body=new_body(statement.body)) for statement in statements]
    if lost := dict.fromkeys(_changed(problem, statements, result)):
        hint = "Name this file first, so that its ids are kept, or add the statement afterwards."
        raise InputError(
            about([s], "unsupported", "error", f"`{s.text}` cannot be given other ids.", hint)
            for s in lost
        )
    return result


def _changed(
    problem: Problem, old: Sequence[syntax.Statement], new: Sequence[syntax.Statement]
) -> list[Source]:
    try:
        again = set(resolve(syntax.Document(problem.syntax.file, tuple(new))).constraints)
    except InputError:
        # In a task or a rule every replaced word is a task, so a setting is to blame.
        pairs = zip(old, new, strict=True)
        suspects = [a.source for a, b in pairs if isinstance(a.body, syntax.Setting) and a != b]
        if not suspects:
            raise
        return suspects
    return [rule.source for rule in problem.constraints if rule not in again]
