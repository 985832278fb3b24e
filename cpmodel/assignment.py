"""Sums over the tasks of each station, in two forms: by booleans, or by cumulative constraints.

Both work on modes. A mode is a task with one of the times that it can take.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from cpmodel.builder import Builder, Literal, Sum, negated, total
from cpmodel.windows import Window


@dataclass(frozen=True, slots=True, eq=False)
class Mode:
    """A task with one of its times."""

    task: int
    time: int
    is_chosen: Literal
    name: str
    model_times: tuple[int, ...]


Amounts = Mapping[Mode, int]


class Assignment(ABC):
    """Which station each mode is in, in a form that sums can be taken over."""

    def __init__(
        self,
        builder: Builder,
        modes: list[list[Mode]],
        station: list[IntVar],
        windows: list[Window],
        horizon: int,
    ) -> None:
        self._builder = builder
        self._modes = modes
        self._station = station
        self._windows = windows
        self._stations = range(1, horizon + 1)

    def sums(self, amounts: Amounts, most: int, name: str) -> dict[int, IntVar]:
        """For each station the sum of the amounts of its modes, which cannot pass `most`."""
        builder = self._builder
        hints = self.hinted_sums(amounts)
        sums = {s: builder.new_int(0, most, f"{name}_s{s}", hints[s]) for s in self._stations}
        self._tie(amounts, sums, most)
        everything = total(amount * mode.is_chosen for mode, amount in amounts.items())
        builder.add(total(sums.values()) == everything)
        return sums

    def presence(self, modes: Sequence[Mode], name: str) -> dict[int, IntVar]:
        """For each station a literal that is true if it has one of the modes, or else may be."""
        hints = self.hinted_sums(dict.fromkeys(modes, 1))
        has = {s: self._builder.new_bool(f"{name}_s{s}", hints[s] > 0) for s in self._stations}
        self.allow_only_where(modes, has)
        return has

    @abstractmethod
    def limit(self, amounts: Amounts, most: int | IntVar) -> None:
        """No station's sum passes `most`."""

    @abstractmethod
    def allow_only_where(self, modes: Sequence[Mode], is_allowed: Mapping[int, Literal]) -> None:
        """The modes keep out of each station whose literal is false."""

    def keep_apart(self, task: int, other: int, when: Sequence[Literal]) -> None:
        self._builder.add(self._station[task] != self._station[other], when)

    @abstractmethod
    def _tie(self, amounts: Amounts, sums: dict[int, IntVar], most: int) -> None:
        """Each of `sums` is at least its station's sum. Their total then makes them equal."""

    def hinted_sums(self, amounts: Amounts) -> Counter[int]:
        hint = self._builder.hint
        sums: Counter[int] = Counter()
        for mode, amount in amounts.items():
            if hint(mode.is_chosen):
                sums[hint(self._station[mode.task])] += amount
        return sums


class Booleans(Assignment):
    """One boolean for each mode and station. It proves the most, and grows with their product."""

    @cached_property
    def _is_at(self) -> dict[Mode, dict[int, IntVar]]:
        builder, is_at = self._builder, {}
        for task, modes in enumerate(self._modes):
            for mode in modes:
                hinted = builder.hint(mode.is_chosen) and builder.hint(self._station[task])
                is_at[mode] = {
                    s: builder.new_bool(f"x_{mode.name}_s{s}", s == hinted)
                    for s in self._windows[task].stations
                }
                builder.add(total(is_at[mode].values()) == total([mode.is_chosen]))
            self._number_station(task, [is_at[mode] for mode in modes])
        return is_at

    def _number_station(self, task: int, places: list[dict[int, IntVar]]) -> None:
        station = self._station[task]
        for mode, place in zip(self._modes[task], places, strict=True):
            for number, is_there in place.items():
                self._builder.add(station == number, [is_there])
                self._builder.add(station != number, [negated(is_there), mode.is_chosen])

    def limit(self, amounts: Amounts, most: int | IntVar) -> None:
        for station_sum in self._expressions(amounts).values():
            self._builder.add(station_sum <= most)

    def allow_only_where(self, modes: Sequence[Mode], is_allowed: Mapping[int, Literal]) -> None:
        for mode in modes:
            for station, is_there in self._is_at[mode].items():
                self._builder.add_clause([is_allowed[station]], [is_there])

    def _tie(self, amounts: Amounts, sums: dict[int, IntVar], most: int) -> None:
        for station, station_sum in self._expressions(amounts).items():
            self._builder.add(station_sum == sums[station])

    def _expressions(self, amounts: Amounts) -> dict[int, LinearExpr]:
        terms: dict[int, list[Sum]] = {station: [] for station in self._stations}
        for mode, amount in amounts.items():
            self._builder.check()
            for station, is_there in self._is_at[mode].items() if amount else ():
                terms[station].append(amount * is_there)
        return {station: total(terms[station]) for station in self._stations}


class LinearBooleans(Booleans):
    """The same booleans, tied to station numbers by rows that a MIP solver can use."""

    def _number_station(self, task: int, places: list[dict[int, IntVar]]) -> None:
        first = self._windows[task].first
        offsets = ((s - first) * is_there for place in places for s, is_there in place.items())
        self._builder.add(self._station[task] == first + total(offsets))

    def keep_apart(self, task: int, other: int, when: Sequence[Literal]) -> None:
        places = [self._is_at[mode] for mode in self._modes[task] + self._modes[other]]
        for station in self._windows[task].stations:
            if station in self._windows[other].stations:
                self._builder.add(total(place[station] for place in places) <= 1, when)


class Cumulative(Assignment):
    """Stations as moments, and each task as one moment long. It grows with tasks plus stations."""

    @cached_property
    def _intervals(self) -> dict[Mode, IntervalVar]:
        return {
            mode: self._moment(self._station[mode.task], mode.is_chosen)
            for modes in self._modes
            for mode in modes
        }

    def limit(self, amounts: Amounts, most: int | IntVar) -> None:
        self._add(amounts, [], most)

    def allow_only_where(self, modes: Sequence[Mode], is_allowed: Mapping[int, Literal]) -> None:
        blocks = [(self._moment(s, negated(is_allowed[s])), len(modes)) for s in self._stations]
        self._add(dict.fromkeys(modes, 1), blocks, len(modes))

    def _tie(self, amounts: Amounts, sums: dict[int, IntVar], most: int) -> None:
        self._add(amounts, [(self._moment(s, True), most - sums[s]) for s in self._stations], most)

    def _add(
        self, amounts: Amounts, fillers: Sequence[tuple[IntervalVar, Sum]], most: int | IntVar
    ) -> None:
        items = [(self._intervals[mode], amount) for mode, amount in amounts.items() if amount]
        intervals = [interval for interval, _ in (*items, *fillers)]
        demands = [demand for _, demand in (*items, *fillers)]
        self._builder.model.add_cumulative(intervals, demands, most)

    def _moment(self, station: IntVar | int, is_present: Literal) -> IntervalVar:
        self._builder.count_item()
        model = self._builder.model
        if is_present is True:
            return model.new_fixed_size_interval_var(station, 1, "")
        return model.new_optional_fixed_size_interval_var(station, 1, is_present, "")
