"""Changes statements throughout a document and the files that it includes."""

from collections.abc import Callable
from dataclasses import replace

from rulelang.text import syntax


def rewritten(
    document: syntax.Document, change: Callable[[syntax.Body], syntax.Body | None]
) -> syntax.Document:
    """Each statement as `change` gives it back, and without those for which it gives none."""
    statements = []
    for statement in document.statements:
        body = change(statement.body)
        if isinstance(body, syntax.Include) and body.document:
            body = replace(body, document=rewritten(body.document, change))
        if body is not None:
            statements.append(
                statement if body is statement.body else replace(statement, body=body)
            )
    return replace(document, statements=tuple(statements))
