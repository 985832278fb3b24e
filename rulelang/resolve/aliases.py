"""Gives a task its declared name in the rules that call it by its alias: `001` for `1`."""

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
        elif isinstance(body, syntax.Rule):
            body = _in_rule(body, names)
        elif isinstance(body, syntax.TaskGroup) and isinstance(body.members, tuple):
            body = replace(body, members=_in_rule(body.members, names))
        elif isinstance(body, syntax.Operator):
            body = replace(body, ratings=_in_rule(body.ratings, names))
        statements.append(replace(statement, body=body))
    return replace(document, statements=tuple(statements))


def _in_rule(node: Any, names: dict[str, str]) -> Any:
    if isinstance(node, syntax.Name):
        return replace(node, text=names.get(node.text, node.text))
    if isinstance(node, tuple):
        return tuple(_in_rule(item, names) for item in node)
    if isinstance(node, Location) or not is_dataclass(node) or isinstance(node, type):
        return node
    return replace(node, **{f.name: _in_rule(getattr(node, f.name), names) for f in fields(node)})
