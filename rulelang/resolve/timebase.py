"""Brings every time into the problem's unit, and finds the tick that measures them all."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import gcd, lcm

from rulelang import limits
from rulelang.findings import Finding, Location, error
from rulelang.names import name_key
from rulelang.text import syntax
from rulelang.units import SECONDS, rounded, written_number


def common_step(numbers: Iterable[Fraction]) -> Fraction:
    """The largest number that divides them all."""
    distinct = set(numbers)
    numerator = gcd(*(number.numerator for number in distinct))
    return Fraction(numerator or 1, lcm(*(number.denominator for number in distinct)))


def require_countable(steps: Fraction | int, what: str, location: Location) -> list[Finding]:
    """An error where a sum is too large, for its finest part, to be counted exactly."""
    if steps <= limits.MAX_TICKS:
        return []
    hint = f"Write the {what} with fewer decimals."
    counted = f"steps in the sum of all {what}"
    return list(limits.past_limit(limits.MAX_TICKS, counted, hint, location).findings)


class Timebase:
    def __init__(
        self,
        placed: list[tuple[syntax.Statement, str | None]],
        settings: dict[str, syntax.Statement],
        findings: list[Finding],
    ) -> None:
        """`placed` gives each statement with the unit of its file's bare times, if it has one."""
        in_force = {id(statement) for statement in settings.values()}
        times = [
            (time, time.unit or file_unit)
            for statement, file_unit in placed
            if id(statement) in in_force or not isinstance(statement.body, syntax.Setting)
            for time in _times_in(statement.body)
        ]
        stated = settings.get("unit")
        if stated and isinstance(stated.body, syntax.Unit):
            self.unit: str | None = stated.body.unit
        else:
            self.unit = _the_only_unit([time for time, _ in times], findings)

        self._rounded: list[syntax.Quantity] = []
        self._lengths = {id(time): self._converted(time, unit) for time, unit in times}
        work = [s.body.time for s, _ in placed if isinstance(s.body, syntax.Task | syntax.Takes)]
        self.tick = common_step(map(self.length, work))
        if work:
            longest = max(work, key=self.length)
            findings += require_countable(sum(map(self.ticks, work)), "times", longest.location)

    def length(self, time: syntax.Quantity) -> Fraction:
        """The time in the problem's unit."""
        return self._lengths[id(time)]

    def ticks(self, time: syntax.Quantity) -> int:
        """A task's or a `takes` rule's time, which the tick divides."""
        return self.length(time) // self.tick

    def number(self, quantity: syntax.Quantity) -> Fraction:
        """The amount as the solvers can hold it."""
        amount = rounded(quantity.amount)
        if amount != quantity.amount:
            self._rounded.append(quantity)
        return amount

    def rounding_notes(self) -> list[Finding]:
        if not self._rounded:
            return []
        first, *others = self._rounded
        also = f", and so are {len(others)} more" if others else ""
        return [
            Finding(
                "rounded",
                "note",
                f"This number has more than nine decimals, so it is rounded to the nearest "
                f"nine-millionth ({written_number(rounded(first.amount))}){also}.",
                "Write nine decimals or fewer to have it taken exactly.",
                locations=tuple(quantity.location for quantity in self._rounded[:5]),
            )
        ]

    def _converted(self, time: syntax.Quantity, unit: str | None) -> Fraction:
        amount = self.number(time)
        if unit and self.unit and unit != self.unit:
            return amount * SECONDS[unit] / SECONDS[self.unit]
        return amount


def _the_only_unit(times: list[syntax.Quantity], findings: list[Finding]) -> str | None:
    """With no `unit` setting, times can be compared only if they are all written alike."""
    units = {time.unit for time in times}
    if len(units) <= 1:
        return next(iter(units), None)
    marked = next(time for time in times if time.unit)
    message = f"This time is in `{marked.unit}`, but nothing says which unit to convert it to."
    options = ", or ".join(f'--rule "unit {u}"' for u in dict.fromkeys([marked.unit, "min", "s"]))
    hint = f"Say which unit the other times are in: {options}. In a file, write `unit min`."
    findings.append(error("bad-value", message, hint, marked.location))
    return None


def _times_in(body: syntax.Body) -> Iterator[syntax.Quantity]:
    match body:
        case syntax.Task(_, time, _, attributes):
            yield time
            for attribute in attributes:
                is_sd = name_key(attribute.name.text) == "sd"
                if is_sd and isinstance(attribute.value, syntax.Quantity):
                    yield attribute.value
        case syntax.Takes(time=time) | syntax.Cycle(time) | syntax.Overtime(time):
            yield time
        case syntax.Demand(_, period):
            yield period
