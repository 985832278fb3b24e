"""Syntax nodes back to the text of a rule file."""

from collections.abc import Iterable

from rulelang.names import quoted, written
from rulelang.text import syntax
from rulelang.units import NUMBER, unit_named, written_number


def statement_text(statement: syntax.Statement) -> str:
    """The statement on one line, with its label."""
    label = statement.source.label
    return (f"{written(label)}: " if label else "") + body_text(statement.body)


def body_text(body: syntax.Body) -> str:
    if isinstance(body, syntax.Task):
        return " ".join(filter(None, task_columns(body)))
    if isinstance(body, syntax.Include):
        return f"include {quoted(body.path.text)}"
    return _setting_text(body) if isinstance(body, syntax.Setting) else _rule_text(body)


def task_columns(task: syntax.Task) -> tuple[str, str, str, str]:
    """The name, time, description and attributes, apart, so that they can be lined up."""
    attributes = " ".join(map(_attribute_text, task.attributes))
    description = quoted(task.description) if task.description else ""
    return f"task {written(task.name.text)}", quantity_text(task.time), description, attributes


def quantity_text(quantity: syntax.Quantity) -> str:
    return written_number(quantity.amount) + (f" {quantity.unit}" if quantity.unit else "")


def _attribute_text(attribute: syntax.Attribute) -> str:
    name, value = attribute.name.text, attribute.value
    if isinstance(value, syntax.Name):
        return f"{written(name)} {written(value.text)}"
    # Bare, such a name could be taken for a part of the time before it.
    is_unclear = NUMBER.match(name) or unit_named(name)
    return f"{quoted(name) if is_unclear else written(name)} {quantity_text(value)}"


def _setting_text(setting: syntax.Setting) -> str:
    match setting:
        case syntax.Title(text):
            return f"name {quoted(text)}"
        case syntax.Unit(unit):
            return f"unit {unit}"
        case syntax.Cycle(time):
            return f"cycle {quantity_text(time)}"
        case syntax.Demand(pieces, period):
            return f"demand {written_number(pieces)} per {quantity_text(period)}"
        case syntax.Overtime(time):
            return f"overtime {quantity_text(time)}"
        case syntax.LineLimit(what, count):
            return f"{what} {count}"
        case syntax.PerStation(name, most, when_needed):
            limit = f"{written(name.text)} per station {quantity_text(most)}"
            return limit + " when needed" * when_needed
        case syntax.Confidence(percent):
            return f"confidence {written_number(percent)}%"
        case syntax.ParallelLines(lines):
            return f"parallel lines {_listed(lines)}"
        case syntax.Minimize(objectives):
            return f"minimize {_listed(objectives)}"


def _rule_text(rule: syntax.Rule) -> str:
    match rule:
        case syntax.Chain((first, *middle, last)):
            return " -> ".join(
                [_link_text(first), *map(_inner_link_text, middle), _link_text(last)]
            )
        case syntax.Between(task, after, before):
            return f"{written(task.text)} between {item_text(after)} and {item_text(before)}"
        case syntax.Choose(routes):
            return f"choose {_link_text(routes)}"
        case syntax.Takes(condition, tasks, time):
            return (
                f"if {_link_text(condition)} then {_link_text(tasks)} takes {quantity_text(time)}"
            )
        case syntax.Zoning(kind, tasks):
            return f"{kind} {_listed(tasks)}"
        case syntax.Prefer(wish, weight):
            weighted = f" weight {quantity_text(weight)}" if weight else ""
            return f"prefer {_rule_text(wish)}{weighted}"
    assert not isinstance(rule, syntax.Chain)
    return expression_text(rule)


def _listed(names: Iterable[syntax.Name]) -> str:
    return ", ".join(written(name.text) for name in names)


def _link_text(link: syntax.Expression) -> str:
    """A plain list of tasks has commas, as people write it."""
    match link:
        case syntax.Group("and", items):
            return ", ".join(map(item_text, items))
        case syntax.IfThen():
            return item_text(link)
    return expression_text(link)


def _inner_link_text(link: syntax.Expression) -> str:
    return f"({_link_text(link)})" if isinstance(link, syntax.Group) else item_text(link)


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
