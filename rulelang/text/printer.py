"""Syntax nodes back to the text of a rule file."""

from collections.abc import Iterable

from rulelang.names import name_key, quoted, written
from rulelang.text import syntax
from rulelang.text.passages import grammar
from rulelang.units import NUMBER, unit_named, written_number


def statement_text(statement: syntax.Statement) -> str:
    """The statement on one line, with its label."""
    label = statement.source.label
    return (f"{written(label)}: " if label else "") + body_text(statement.body)


def body_text(body: syntax.Body) -> str:
    if isinstance(body, syntax.Task):
        return " ".join(filter(None, task_columns(body)))
    if isinstance(body, syntax.Include):
        return f"{'skills' if body.is_skills else 'include'} {quoted(body.path.text)}"
    return _setting_text(body) if isinstance(body, syntax.Setting) else _rule_text(body)


def task_columns(task: syntax.Task) -> tuple[str, str, str, str]:
    """The name, time, description and attributes, apart, so that they can be lined up."""
    attributes = " ".join(map(_attribute_text, task.attributes))
    # With no description, a first attribute in quotes and then a name would be taken for one.
    is_unclear = attributes[:1] == '"' and isinstance(task.attributes[0].value, syntax.Name)
    description = quoted(task.description) if task.description or is_unclear else ""
    return f"task {written(task.name.text)}", quantity_text(task.time), description, attributes


def mix_text(shares: Iterable[tuple[str, str]]) -> str:
    """What follows `models`, from each model's name and its share."""
    (first, amount), *others = shares
    is_keyword = any(word.pattern.value == name_key(first) for word in grammar().terminals)
    opening = f"{quoted(first) if is_keyword else written(first)} {amount}"
    return ", ".join([opening, *(f"{written(name)} {share}" for name, share in others)])


def quantity_text(quantity: syntax.Quantity) -> str:
    return written_number(quantity.amount) + (f" {quantity.unit}" if quantity.unit else "")


def _attribute_text(attribute: syntax.Attribute) -> str:
    name, value = attribute.name.text, attribute.value
    # Bare, such a name could be taken for a part of the time before it.
    is_unclear = NUMBER.match(name) or unit_named(name)
    start = quoted(name) if is_unclear else written(name)
    if isinstance(value, syntax.Quantity):
        return f"{start} {quantity_text(value)}"
    may_be_number = NUMBER.match(value.text) and name_key(name) not in ("machine", "line")
    return f"{start} {quoted(value.text) if may_be_number else written(value.text)}"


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
        case syntax.TaskGroup(name, members):
            named = _listed(members) if isinstance(members, tuple) else _attribute_text(members)
            return f"group {written(name.text)} = {named}"
        case syntax.Efficiency(percent):
            return f"efficiency {written_number(percent)}%"
        case syntax.Handwork(names):
            return f"handwork {_listed(names)}"
        case syntax.Own(count, machine):
            return f"own {count} {written(machine.text)}"
        case syntax.Today(path):
            return f"today {quoted(path.text)}"
        case syntax.Moves(count):
            return f"moves {count}"
        case syntax.Layout(layout):
            return f"layout {layout}"
        case syntax.Models(shares):
            mix = ((s.model.text, quantity_text(s.amount) + "%" * s.is_percent) for s in shares)
            return f"models {mix_text(mix)}"
        case syntax.Peak(most, is_percent):
            return f"peak {quantity_text(most)}{'%' * is_percent}"
        case syntax.Operator(name, ratings):
            rated = (f"{written(r.subject.text)} {written_number(r.percent)}%" for r in ratings)
            return f"operator {written(name.text)} {', '.join(rated)}".rstrip()
        case syntax.Absent(names):
            return f"absent {_listed(names)}"
        case syntax.PerOperator(limited, count):
            return f"{limited} per operator {count}"
        case syntax.LeastShare(percent):
            return f"least share {written_number(percent)}%"
        case syntax.Reach(places):
            return f"reach {places}"
        case syntax.Tolerance(percent):
            return f"tolerance {written_number(percent)}%"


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
            return f"{written(task.text)} at {low}" + (f"..{high or ''}" if high != low else "")
        case syntax.Within(task, distance, other):
            return f"{written(task.text)} within {distance} of {written(other.text)}"
        case syntax.Before(task, other):
            return f"{written(task.text)} before {written(other.text)}"
        case syntax.RightAfter(task, other):
            return f"{written(task.text)} right after {written(other.text)}"
        case syntax.AtLast(task):
            return f"{written(task.text)} at last"
        case syntax.Alone(task):
            return f"{written(task.text)} alone"


def item_text(expression: syntax.Expression) -> str:
    """The expression, in parentheses where it has parts of its own."""
    text = expression_text(expression)
    return f"({text})" if isinstance(expression, syntax.Group | syntax.IfThen) else text
