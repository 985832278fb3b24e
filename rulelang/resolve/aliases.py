"""Gives a task its declared name in the rules that call it by its alias: `001` for `1`."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any

from rulelang.findings import Location
from rulelang.text import syntax


def with_declared_names(document: syntax.Document) -> syntax.Document:
    bodies = (s.body for each in syntax.documents_in(document) for s in each.statements)
    tasks = [body for body in bodies if isinstance(body, syntax.Task)]
    declared = {task.name.text for task in tasks}
    names = {t.alias: t.name.text for t in tasks if t.alias and t.alias not in declared}
    return _in_document(document, names) if names else document


def _in_document(document: syntax.Document, names: dict[str, str]) -> syntax.Document:
    statements = []
    for statement in document.statements:
        body = statement.body
        if isinstance(body, syntax.Include) and body.document:
            body = replace(body, document=_in_document(body.document, names))
        else:
            body = with_task_names(body, lambda text: names.get(text, text))
        statements.append(replace(statement, body=body))
    return replace(document, statements=tuple(statements))


def with_task_names(body: syntax.Body, new_name: Callable[[str], str]) -> syntax.Body:
    """The statement with a new name in each place where a task may be referred to."""
    if isinstance(body, syntax.TaskGroup) and isinstance(body.members, tuple):
        return replace(body, members=with_names(body.members, new_name))
    if isinstance(body, syntax.Operator):
        return replace(body, ratings=with_names(body.ratings, new_name))
    return with_names(body, new_name) if isinstance(body, syntax.Rule) else body


def with_names(node: Any, new_name: Callable[[str], str]) -> Any:
    """Any part of a syntax tree, with each name in it replaced."""
    if isinstance(node, syntax.Name):
        return replace(node, text=new_name(node.text))
    if isinstance(node, tuple):
        return tuple(with_names(item, new_name) for item in node)
    if isinstance(node, Location) or not is_dataclass(node) or isinstance(node, type):
        return node
    parts = {f.name: with_names(getattr(node, f.name), new_name) for f in fields(node)}
    return replace(node, **parts)
