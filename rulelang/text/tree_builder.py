"""Turns Lark's parse of one statement into syntax nodes: one method for each grammar rule."""

import re
from collections import deque
from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal, get_args

from lark import Token, Tree

from rulelang import limits
from rulelang.findings import InputError, Location, did_you_mean, refusal
from rulelang.names import ORDER_WORDS, name_key
from rulelang.text import syntax
from rulelang.text.passages import Passage
from rulelang.text.printer import expression_text
from rulelang.units import NUMBER, SECONDS, read_number, unit_named, written_number

_CONNECTIVES: dict[str, Literal["and", "or", "xor"]] = {
    "AND": "and",
    "COMMA": "and",
    "OR": "or",
    "XOR": "xor",
}
_PER_OPERATOR: dict[str, Literal["operations", "machines"]] = {
    "operation": "operations",
    "task": "operations",
    "machine": "machines",
}
_LAYOUTS: dict[str, syntax.LayoutName] = {name_key(n): n for n in get_args(syntax.LayoutName)}
_NUMBER_AND_UNIT = re.compile(rf"({NUMBER.pattern})([^\W\d]+)")
Node = Tree[Token]


def unquoted(text: str) -> str:
    if text[0] == '"':
        return text[1:-1].replace('""', '"')
    return re.sub(r'[“”]{2}|""', '"', text[1:-1]) if text[0] in "“”„" else text


class TreeBuilder:
    def __init__(self, passage: Passage) -> None:
        self._passage = passage
        self._depth = 0

    def build(self, node: Any) -> Any:
        return getattr(self, node.data)(*node.children)

    # ---- Settings

    def title(self, _: Token, name: Node) -> syntax.Title:
        return syntax.Title(unquoted(_token(name)))

    def unit(self, _: Token, word: Token) -> syntax.Unit:
        return syntax.Unit(self._unit(word, self._place(word)))

    def cycle(self, _: Token, time: Node) -> syntax.Cycle:
        return syntax.Cycle(self.build(time))

    def demand(self, _: Token, pieces: Token, __: Token, period: Node) -> syntax.Demand:
        first = _token(period)
        if unit := unit_named(first):  # `demand 60 per hour`
            time = syntax.Quantity(Fraction(1), unit, self._place(first))
        else:
            time = self.build(period)
        return syntax.Demand(self._number(pieces).amount, time)

    def overtime(self, _: Token, time: Node) -> syntax.Overtime:
        return syntax.Overtime(self.build(time))

    def line_limit(self, what: Token, most: Token) -> syntax.LineLimit:
        count = self._whole_number(most, least=1)
        return syntax.LineLimit("stations" if what.type == "STATIONS" else "operators", count)

    def station_limit(
        self, what: Node | Token, _: Token, __: Token, most: Token, *when_needed: Token | None
    ) -> syntax.PerStation:
        return syntax.PerStation(self.name(_token(what)), self._number(most), any(when_needed))

    def confidence(self, keyword: Token, level: Node) -> syntax.Confidence:
        return syntax.Confidence(self._percent(level, "A confidence", keyword.lower()))

    def parallel_lines(self, _: Token, __: Token, *names: Node | Token) -> syntax.ParallelLines:
        return syntax.ParallelLines(self._names(names))

    def minimize(self, _: Token, *names: Node | Token) -> syntax.Minimize:
        return syntax.Minimize(self._names(names))

    def include(self, keyword: Token, path: Node) -> syntax.Include:
        return syntax.Include(self.build(path), is_skills=keyword.type == "SKILLS")

    def group(self, _: Token, name: Node, __: Token, *members: Any) -> syntax.TaskGroup:
        by_value = members[0].data == "attribute_value"
        return syntax.TaskGroup(
            self.build(name), self.build(members[0]) if by_value else self._names(members)
        )

    def attribute_value(self, name: Node, value: Node | Token) -> syntax.Attribute:
        return syntax.Attribute(self.build(name), self.name(_token(value)))

    def efficiency(self, keyword: Token, level: Node) -> syntax.Efficiency:
        return syntax.Efficiency(self._percent(level, "An efficiency", keyword.lower()))

    def handwork(self, _: Token, *names: Node | Token) -> syntax.Handwork:
        return syntax.Handwork(self._names(names))

    def own(self, _: Token, most: Token, machine: Node) -> syntax.Own:
        return syntax.Own(self._whole_number(most, least=0), self.build(machine))

    def today(self, _: Token, path: Node) -> syntax.Today:
        return syntax.Today(self.build(path))

    def moves(self, _: Token, most: Token) -> syntax.Moves:
        return syntax.Moves(self._whole_number(most, least=0))

    def layout(self, _: Token, *words: Token) -> syntax.Layout:
        text = " ".join(map(unquoted, words))
        if (name := _LAYOUTS.get(name_key(text).replace(" ", "-"))) is None:
            guess = did_you_mean(text, _LAYOUTS.values())
            hint = f"{guess}Write `layout straight`, `layout U` or `layout two-sided`."
            raise refusal("bad-value", f"`{text}` is not a layout.", hint, self._place(words[0]))
        return syntax.Layout(name)

    def models(self, _: Token, *shares: Node | Token) -> syntax.Models:
        return syntax.Models(tuple(map(self.build, shares[::2])))

    def share(self, model: Node | Token, level: Any) -> syntax.Share:
        number, sign = level.children
        return syntax.Share(self.name(_token(model)), self._number(number), sign is not None)

    def peak(self, _: Token, most: Token, unit: Token | None) -> syntax.Peak:
        if unit and unit.type == "PERCENT":
            return syntax.Peak(self._number(most), is_percent=True)
        return syntax.Peak(self.time(most, unit))

    # ---- Settings of a bundle line

    def operator(self, _: Token, name: Node, *ratings: Node | Token | None) -> syntax.Operator:
        return syntax.Operator(self.build(name), tuple(map(self.build, filter(None, ratings[::2]))))

    def rating(self, subject: Node, level: Node) -> syntax.Rating:
        return syntax.Rating(self.build(subject), self._percent(level, "A rating", _token(subject)))

    def absent(self, _: Token, *names: Node | Token) -> syntax.Absent:
        return syntax.Absent(self._names(names))

    def operator_limit(self, what: Node, _: Token, __: Token, most: Token) -> syntax.PerOperator:
        name, count = self.build(what), self._whole_number(most, least=1)
        if (limited := _PER_OPERATOR.get(name_key(name.text).removesuffix("s"))) is None:
            hint = "Write `operations per operator` or `machines per operator`."
            message = f"There is no limit on `{name.text}` per operator."
            raise refusal("bad-value", message, hint, name.location)
        return syntax.PerOperator(limited, count)

    def least_share(self, _: Token, __: Token, level: Node) -> syntax.LeastShare:
        return syntax.LeastShare(self._percent(level, "A share", "least share"))

    def reach(self, _: Token, places: Token) -> syntax.Reach:
        return syntax.Reach(self._whole_number(places, least=0))

    def tolerance(self, keyword: Token, level: Node) -> syntax.Tolerance:
        return syntax.Tolerance(self._percent(level, "A tolerance", keyword.lower()))

    # ---- Tasks

    def task(self, _: Token, name: Node, amount: Token, *details: Node | Token) -> syntax.Task:
        words = deque(map(_token, details))
        time = self.time(amount, _take_unit(words))
        description = unquoted(words.popleft()) if _starts_with_description(words) else ""
        has_units = _has_units(words)
        attributes = []
        while words:
            attributes.append(self._attribute(words, has_units))
        return syntax.Task(self.build(name), time, description, tuple(attributes))

    def _attribute(self, words: deque[Token], has_units: bool) -> syntax.Attribute:
        name = self.name(words.popleft())
        key = name_key(name.text)
        if key in ("machine", "line") and words:
            return syntax.Attribute(name, self.name(words.popleft()))
        if words and NUMBER.match(words[0]):
            amount = words.popleft()
            glued = _NUMBER_AND_UNIT.fullmatch(amount)
            unit = _take_unit(words) if key == "sd" or has_units else None
            is_time = key == "sd" or unit or (glued and unit_named(glued[2]))
            value = self.time(amount, unit) if is_time else self._number(amount)
            return syntax.Attribute(name, value)
        if words and key != "sd" and key not in ORDER_WORDS:
            return syntax.Attribute(name, self.name(words.popleft()))
        known = ["machine", "line", "sd", "sec", "min", "cmin", "tmu"]
        guess = "" if key in known else did_you_mean(name.text, known)
        if NUMBER.fullmatch(key):
            guess = 'A model whose name is a number goes in double quotes, as in `"520" 55`. '
        raise refusal(
            "bad-value",
            f"The attribute `{name.text}` has no {'number after it' if words else 'value'}.",
            f"{guess}A description goes in double quotes, straight after the time; "
            "attributes follow it, as in `machine overlock` or `strain 3`.",
            name.location,
        )

    # ---- Rules

    def if_then(self, keyword: Token, condition: Node, consequence: Node) -> syntax.IfThen:
        place = self._place(keyword)
        nested = consequence.data == "if_then"
        then = self._deeper(consequence, place) if nested else self.build(consequence)
        return syntax.IfThen(self.build(condition), then, place)

    def takes(self, _: Token, condition: Node, tasks: Node, time: Node) -> syntax.Takes:
        return syntax.Takes(self.build(condition), self.build(tasks), self.build(time))

    def chain(self, *links: Node) -> syntax.Chain:
        built = tuple(map(self.build, links))
        for link, expression in zip(links[1:-1], built[1:-1], strict=True):
            if len(link.children) > 1:
                raise refusal(
                    "ambiguous",
                    "A list between two arrows may mean one chain or two separate arcs.",
                    f"For one chain write `-> ({expression_text(expression)}) ->`. "
                    "For separate arcs give each its own line.",
                    self._place(_token(link.children[1])),
                )
        return syntax.Chain(built)

    def between(self, task: Node, after: Node, _: Token, before: Node) -> syntax.Between:
        return syntax.Between(self.build(task), self.build(after), self.build(before))

    def choose(self, routes: Node) -> syntax.Choose:
        return syntax.Choose(self.build(routes))

    def zoning(self, kind: Token, *names: Node | Token) -> syntax.Zoning:
        return syntax.Zoning("apart" if kind.type == "APART" else "together", self._names(names))

    def prefer(self, rule: Node, _: Token | None, weight: Token | None) -> syntax.Prefer:
        return syntax.Prefer(self.build(rule), self._number(weight) if weight else None)

    # ---- Expressions

    def expression(self, *parts: Any) -> syntax.Expression:
        items: list[syntax.Expression] = [self.build(part) for part in parts[::2]]
        if len(items) == 1:
            return items[0]
        joints = parts[1::2]
        for index, (left, right) in enumerate(pairwise(joints), 1):
            if _CONNECTIVES[left.type] != _CONNECTIVES[right.type]:
                raise self._mixed(items[: index + 2], left, right)
        return syntax.Group(_CONNECTIVES[joints[0].type], tuple(items), items[0].location)

    def _mixed(self, items: list[syntax.Expression], left: Token, right: Token) -> InputError:
        first, second = _CONNECTIVES[left.type], _CONNECTIVES[right.type]
        place = self._place(right)
        *leading, middle, last = items
        head = syntax.Group(first, (*leading, middle), place)
        tail = syntax.Group(second, (middle, last), place)
        readings = (
            expression_text(syntax.Group(second, (head, last), place)),
            expression_text(syntax.Group(first, (*leading, tail), place)),
        )
        return refusal(
            "ambiguous",
            f"`{first}` and `{second}` are mixed without parentheses: "
            f"this may mean `{readings[0]}` or `{readings[1]}`.",
            "Add the parentheses that you mean. A comma is `and`.",
            place,
        )

    def nothing(self, keyword: Token) -> syntax.Nothing:
        return syntax.Nothing(self._place(keyword))

    def negation(self, keyword: Token, item: Node) -> syntax.Not:
        place = self._place(keyword)
        # `not (…)` is one level, which the parentheses count.
        counted = item.data == "parentheses"
        return syntax.Not(self.build(item) if counted else self._deeper(item, place), place)

    def parentheses(self, inside: Node) -> syntax.Expression:
        return self._deeper(inside, self._passage.start)

    def _deeper(self, node: Node, place: Location) -> syntax.Expression:
        self._depth += 1
        if self._depth > limits.MAX_NESTING:
            raise limits.too_deep(place)
        expression: syntax.Expression = getattr(self, node.data)(*node.children)
        self._depth -= 1
        return expression

    def test(self, task: Node, negation: Token | None, rest: Node) -> syntax.Expression:
        name = self.build(task)
        test: syntax.Test = getattr(self, rest.data)(name, *rest.children)
        return syntax.Not(test, name.location) if negation else test

    def with_(self, task: syntax.Name, other: Node) -> syntax.With:
        return syntax.With(task, self.build(other), task.location)

    def at(
        self, task: syntax.Name, _: Token, first: Token, dots: Token | None, last: Token | None
    ) -> syntax.At:
        if re.fullmatch(r"\d+-\d+", first):
            hint = f"Write `{first.replace('-', '..')}`."
            raise refusal("bad-value", "A range takes two dots.", hint, self._place(first))
        low = self._station_count(first, least=1)
        if last and last.type != "LAST":
            return syntax.At(task, low, self._whole_number(last, least=low), task.location)
        return syntax.At(task, low, None if dots else low, task.location)

    def at_last(self, task: syntax.Name, *_: Token | None) -> syntax.AtLast:
        return syntax.AtLast(task, task.location)

    def within(self, task: syntax.Name, distance: Token, other: Node) -> syntax.Within:
        stations = self._station_count(distance, least=0)
        return syntax.Within(task, stations, self.build(other), task.location)

    def before(self, task: syntax.Name, other: Node) -> syntax.Before:
        return syntax.Before(task, self.build(other), task.location)

    def after(self, task: syntax.Name, _: Token, other: Node) -> syntax.Before:
        return syntax.Before(self.build(other), task, task.location)

    def right_after(self, task: syntax.Name, _: Token, __: Token, other: Node) -> syntax.RightAfter:
        return syntax.RightAfter(task, self.build(other), task.location)

    def alone(self, task: syntax.Name, _: Token) -> syntax.Alone:
        return syntax.Alone(task, task.location)

    # ---- Words

    def name(self, word: Token) -> syntax.Name:
        text = unquoted(word)
        if not text.strip():
            raise refusal("bad-value", "This name is empty.", "Write a name.", self._place(word))
        return syntax.Name(str(text), self._place(word))

    def time(self, amount: Token, unit: Token | None) -> syntax.Quantity:
        place = self._place(amount)
        if unit is None and (glued := _NUMBER_AND_UNIT.fullmatch(amount)):
            return syntax.Quantity(read_number(glued[1], place), self._unit(glued[2], place), place)
        number = read_number(amount, place)
        return syntax.Quantity(number, self._unit(unit, self._place(unit)) if unit else None, place)

    def _names(self, parts: tuple[Node | Token, ...]) -> tuple[syntax.Name, ...]:
        return tuple(map(self.build, parts[::2]))

    def _number(self, word: Token) -> syntax.Quantity:
        place = self._place(word)
        return syntax.Quantity(read_number(word, place), None, place)

    def _percent(self, level: Any, what: str, before: str) -> Fraction:
        """`before` is the text in front of it, for the hint."""
        number, sign = level.children
        percent = self._number(number).amount
        if sign is None:
            meant = written_number(percent * 100 if percent <= 1 else percent)
            message = f"{what} is written in per cent."
            raise refusal("bad-value", message, f"Write `{before} {meant}%`.", self._place(number))
        return percent

    def _whole_number(self, word: Token, least: int) -> int:
        number = self._number(word)
        if number.amount.denominator != 1 or number.amount < least:
            hint = f"Write a whole number, {least} or more."
            raise refusal("bad-value", f"`{word}` cannot stand here.", hint, number.location)
        return int(number.amount)

    def _station_count(self, word: Token, least: int) -> int:
        count = self._whole_number(word, least)
        if count > limits.MAX_STATION:
            hint = "Write a smaller number."
            raise limits.past_limit(limits.MAX_STATION, "stations", hint, self._place(word))
        return count

    @staticmethod
    def _unit(word: str, place: Location) -> str:
        if unit := unit_named(word):
            return unit
        hint = f"{did_you_mean(word, SECONDS)}The units are {', '.join(SECONDS)}."
        raise refusal("bad-value", f"`{word}` is not a unit of time.", hint, place)

    def _place(self, word: Token) -> Location:
        return self._passage.location(word.line or 1, word.column or 1, len(word))


def _token(part: Node | Token) -> Token:
    return part if isinstance(part, Token) else _token(part.children[0])


def _take_unit(words: deque[Token]) -> Token | None:
    """The next word if it is a unit. With a number after it, it is an attribute (`h 3`)."""
    if words and unit_named(words[0]) and not (len(words) > 1 and NUMBER.match(words[1])):
        return words.popleft()
    return None


def _has_units(words: deque[Token]) -> bool:
    """Whether numbers carry units, as in `wagon 55 s van 30 s`. In `strain 3 h left`, none does.

    Read as plain pairs, words with one unit leave a word over, and those with two make the second
    time's number a name.
    """
    rest, has_unit_as_name = deque(words), False
    while rest:
        name = rest.popleft()
        if not rest or (has_unit_as_name and NUMBER.fullmatch(name)):
            return True
        has_unit_as_name |= bool(unit_named(name)) and not NUMBER.match(rest[0])
        rest.popleft()
        if name_key(unquoted(name)) == "sd":
            _take_unit(rest)
    return False


def _starts_with_description(words: deque[Token]) -> bool:
    """Quoted text with a number after it is the name of an attribute."""
    if not words or words[0].type != "QUOTED":
        return False
    return len(words) == 1 or not NUMBER.fullmatch(words[1])
