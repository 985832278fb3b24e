"""Syntax nodes back to the text of a rule file."""

from rulelang import syntax
from rulelang.names import written


def expression_text(expression: syntax.Expression) -> str:
    match expression:
        case syntax.Name(text):
            return written(text)
        case syntax.Nothing():
            return "nothing"
        case syntax.Not(item):
            return f"not {item_text(item)}"
        case syntax.Group(connective, items):
            return f" {connective} ".join(map(item_text, items))
        case syntax.IfThen(condition, consequence):
            nested = isinstance(condition, syntax.IfThen)
            first = item_text(condition) if nested else expression_text(condition)
            return f"if {first} then {expression_text(consequence)}"
        case syntax.With(task, other):
            return f"{written(task.text)} with {written(other.text)}"
        case syntax.At(task, low, high):
            return f"{written(task.text)} at {low}" + (f"..{high}" if high != low else "")
        case syntax.Within(task, distance, other):
            return f"{written(task.text)} within {distance} of {written(other.text)}"
        case syntax.Before(task, other):
            return f"{written(task.text)} before {written(other.text)}"


def item_text(expression: syntax.Expression) -> str:
    """The expression, in parentheses where it has parts of its own."""
    text = expression_text(expression)
    return f"({text})" if isinstance(expression, syntax.Group | syntax.IfThen) else text
