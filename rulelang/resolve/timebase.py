"""Brings every time into the problem's unit, and finds the tick that measures them all."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import gcd, lcm

from rulelang import limits
from rulelang.findings import Finding, Location, error
from rulelang.names import name_key
from rulelang.task import Model
from rulelang.text import syntax
from rulelang.units import SECONDS, rounded, written_number


def common_step(numbers: Iterable[Fraction]) -> Fraction:
    """The largest number that divides them all."""
    distinct = set(numbers)
    numerator = gcd(*(number.numerator for number in distinct))
    return Fraction(numerator or 1, lcm(*(number.denominator for number in distinct)))


def require_countable(
    steps: Fraction | int, what: str, location: Location, hint: str = ""
) -> list[Finding]:
    """An error where a sum is too large, for its finest part, to be counted exactly."""
    if steps <= limits.MAX_TICKS:
        return []
    hint = hint or f"Write the {what} with fewer decimals."
    counted = f"steps in the sum of all {what}"
    return list(limits.past_limit(limits.MAX_TICKS, counted, hint, location).findings)


class Timebase:
    def __init__(
        self,
        placed: list[tuple[syntax.Statement, str | None]],
        settings: dict[str, syntax.Statement],
        models: tuple[Model, ...],
        findings: list[Finding],
    ) -> None:
        """`placed` gives each statement with the unit of its file's bare times, if it has one."""
        in_force = {id(statement) for statement in settings.values()}
        self.models = {name_key(model.name): model for model in models}
        """By their keys."""
        times = [
            (time, time.unit or file_unit)
            for statement, file_unit in placed
            if id(statement) in in_force or not isinstance(statement.body, syntax.Setting)
            for time in _times_in(statement.body)
        ]
        tasks = [(s.body, unit) for s, unit in placed if isinstance(s.body, syntax.Task)]
        # A model's bare time has the unit of its task's.
        of_models = [
            (time, time.unit or task.time.unit or file_unit)
            for task, file_unit in tasks
            for time in self._own_times(task).values()
        ]
        stated = settings.get("unit")
        if stated and isinstance(stated.body, syntax.Unit):
            self.unit: str | None = stated.body.unit
        else:
            written = [time for time, _ in times] + [time for time, _ in of_models if time.unit]
            self.unit = _the_only_unit(written, findings)

        self._rounded: list[syntax.Quantity] = []
        self._lengths = {id(time): self._converted(time, unit) for time, unit in times + of_models}
        work = [s.body.time for s, _ in placed if isinstance(s.body, syntax.Task | syntax.Takes)]
        work += [time for time, _ in of_models]
        self.tick = common_step(map(self.length, work))
        if not work:
            return
        place = max(work, key=self.length).location
        faults = require_countable(sum(map(self.ticks, work)), "times", place)
        if of_models and not faults:
            self.tick = common_step([self.tick, *(self._mean(task) for task, _ in tasks)])
            what, place = "times over the mix", settings["models"].source.location
            hint = "Write the mix in smaller quantities, or the times with fewer decimals."
            faults = require_countable(sum(map(self.ticks, work)), what, place, hint)
        findings += faults

    def mean_ticks(self, task: syntax.Task) -> int:
        """A task's time: on a mixed line, the mean over the mix."""
        return self._mean(task) // self.tick if self.models else self.ticks(task.time)

    def model_ticks(self, task: syntax.Task) -> tuple[int, ...]:
        """A model with a share of 0 is not built, and so brings no work."""
        own = self._own_times(task)
        return tuple(
            self.ticks(own.get(key, task.time)) if model.share else 0
            for key, model in self.models.items()
        )

    def _mean(self, task: syntax.Task) -> Fraction:
        usual = self.length(task.time)
        own = self._own_times(task).items()
        return usual + sum(self.models[key].share * (self.length(t) - usual) for key, t in own)

    def _own_times(self, task: syntax.Task) -> dict[str, syntax.Quantity]:
        """The times that the task states for single models, by their keys."""
        if not self.models:
            return {}
        stated = ((name_key(each.name.text), each.value) for each in task.attributes)
        return {k: t for k, t in stated if k in self.models and isinstance(t, syntax.Quantity)}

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
        case syntax.Peak(time, is_percent=False):
            yield time
