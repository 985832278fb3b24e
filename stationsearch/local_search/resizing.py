"""Merges and splits stations so that a line has the stations and operators that an aim allows."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from rulelang.objectives import Objective
from stationsearch.jit.arrays import ints
from stationsearch.jit.kernel import Floats, Ints
from stationsearch.local_search.aims import Aim
from stationsearch.local_search.candidate import Candidate
from stationsearch.local_search.search import LocalSearch
from stationsearch.local_search.tables import AT

_MERGED_SINGLY = 8


class Resizer:
    """Changes a line's size by its loads alone, and leaves what that breaks to the search."""

    def __init__(
        self,
        search: LocalSearch,
        chance: np.random.Generator,
        cut_anew: Callable[[Ints, Aim], Candidate] | None = None,
    ) -> None:
        """`cut_anew` is tried too where an order needs far fewer stations."""
        self._search, self._cut_anew, rules = search, cut_anew, search.rules
        self._times = rules.tasks["time"].astype(float)
        self._largest = int(rules.settings["largest_crew"])
        self._when_needed = bool(rules.settings["when_needed"])
        self._has_numbered_stations = bool((rules.nodes["kind"] == AT).any())
        self._has_today = bool(rules.settings["counts_moves"])
        self._chance = chance

    def fitted(self, line: Candidate, aim: Aim) -> Candidate:
        """With as many stations and operators as the aim allows, or else a few spare ones."""
        if self._chance.random() < 0.25:
            line = self.trimmed(line, aim)
        is_count_free = not any(objective.is_line_size for objective in aim.settled)
        if aim.objective == Objective.SMOOTHNESS and is_count_free and self._chance.random() < 0.3:
            # Fewer stations can be smoother, and the annealing never closes one.
            fewer = max(1, len(line.crews) - int(self._chance.geometric(0.5)))
            aim = replace(aim, stations=min(aim.stations, fewer))
        excess = max(len(line.crews) - aim.stations, line.crews.sum() - aim.operators)
        if excess > 0:
            # Merging keeps the other stations as they are; a new cut spreads the overload.
            lines = [self._cut_anew(line.order, aim)] if self._cut_anew and excess > 1 else []
            lines = [
                self._grown(self._shrunk(line, aim), aim, aim.stations) for line in [*lines, line]
            ]
            return min(lines, key=lambda line: self._search.annealing(line, aim).penalty)
        if aim.objective == Objective.CYCLE:
            return self._grown(line, aim, aim.stations)
        if self._has_today and self._chance.random() < 0.7:
            line = self._relieved(line, aim)
            excess = max(len(line.crews) - aim.stations, line.crews.sum() - aim.operators)
        # Mostly none or few, but placement rules can call for any number.
        return self._grown(line, aim, int((2 - excess) ** self._chance.random() ** 2) - 1)

    def trimmed(self, line: Candidate, aim: Aim) -> Candidate:
        """The same stations, each with the fewest operators that have room for its work."""
        if self._largest == 1 or self._when_needed:
            return line
        return line._replace(crews=1 + np.searchsorted(aim.room[1:-1], self._search.needs(line)))

    def _relieved(self, line: Candidate, aim: Aim) -> Candidate:
        """With an empty station beside the most overloaded ones, as far as the aim allows."""
        overloads = (self._loads(line) - aim.room[line.crews]) * self._chance.random(
            len(line.crews)
        )
        spare = min(aim.stations - len(line.crews), aim.operators - line.crews.sum())
        worst = np.argsort(-overloads, kind="stable")[: min(spare, (overloads > 0).sum())]
        return _with_empty_stations(
            line, np.sort(worst + self._chance.integers(2, size=len(worst)))
        )

    def _shrunk(self, line: Candidate, aim: Aim) -> Candidate:
        while len(line.crews) > aim.stations or line.crews.sum() > aim.operators:
            if len(line.crews) == 1:
                return line._replace(crews=np.minimum(line.crews, aim.operators))
            line = self._shrunk_once(line, aim)
        return line

    def _grown(self, line: Candidate, aim: Aim, most: int) -> Candidate:
        """With up to `most` more stations, and the spare operators where they help most."""
        chance = self._chance
        count = min(most, aim.stations - len(line.crews), aim.operators - line.crews.sum())
        if count > 0 and chance.random() < 0.5:
            line = self._split(line, count)
        elif count > 0:
            places = chance.integers(len(line.crews) + 1, size=chance.choice([1, count]))
            line = _with_empty_stations(line, np.sort(np.resize(places, count)))
        if self._when_needed or self._largest == 1:
            return line
        loads, crews = self._loads(line), line.crews.copy()
        spare = min(aim.operators, self._largest * len(crews)) - crews.sum()
        if aim.objective == Objective.SMOOTHNESS:
            spare = chance.integers(spare + 1)
            if chance.random() < 0.5:
                # An operator too many at one station can even out the paces.
                crews += np.bincount(chance.integers(len(crews), size=spare), minlength=len(crews))
                return line._replace(crews=np.minimum(crews, self._largest))
        while spare > 0:
            paces = np.where(crews < self._largest, loads / crews, -1)
            busiest = np.argsort(-paces, kind="stable")[: min((paces >= 0).sum(), spare // 4 + 1)]
            crews[busiest] += 1
            spare -= len(busiest)
        return line._replace(crews=crews)

    def merged_at_random(self, line: Candidate) -> Candidate:
        if len(line.crews) == 1:
            return line
        pair = self._chance.integers(len(line.crews) - 1, size=1)
        return _merged(line, pair, self._chance.integers(1, self._largest + 1, len(line.crews)))

    def _loads(self, line: Candidate) -> Floats:
        loads = np.bincount(line.stations - 1, self._times[line.order], len(line.crews))
        return loads.astype(float)

    def _shrunk_once(self, line: Candidate, aim: Aim) -> Candidate:
        """Merge two neighbours, or take an operator away, wherever that overloads least."""
        loads, crews = self._loads(line), line.crews
        loads += self._chance.random(len(loads)) * 0.1 * self._times.mean()
        lacks_operators = bool(crews.sum() > aim.operators)
        if self._when_needed:
            joint = np.maximum(crews[:-1], crews[1:])
        else:
            joint = np.minimum(crews[:-1] + crews[1:] - lacks_operators, self._largest)
        merging = loads[:-1] + loads[1:] - aim.room[joint]
        excess = max(len(crews) - aim.stations, (crews.sum() - aim.operators) // self._largest)
        if excess > _MERGED_SINGLY:
            # Of every other pair, so that no two overlap.
            pairs = 2 * np.argsort(merging[::2], kind="stable")[: excess // 2]
            return _merged(line, np.sort(pairs), joint)
        if self._has_numbered_stations and self._chance.random() < 0.5:
            return _merged(line, np.array([len(crews) - 2]), joint)  # This renumbers no other.
        thinning = np.where(crews > 1, loads - aim.room[crews - 1], np.inf)
        if lacks_operators and not self._when_needed and thinning.min() < merging.min():
            return line._replace(crews=crews - (np.arange(len(crews)) == thinning.argmin()))
        return _merged(line, np.array([merging.argmin()]), joint)

    def _split(self, line: Candidate, count: int) -> Candidate:
        """Open a station at each of so many random places."""
        places = self._chance.integers(len(line.order), size=count)
        opens, by_station = np.bincount(places, minlength=len(line.order)), _by_station(line)
        crews = np.insert(line.crews, np.repeat(line.stations[by_station], opens), 1)
        stations = line.stations.copy()
        stations[by_station] += np.cumsum(opens)
        return Candidate(line.order, stations, crews)


def held_back(
    line: Candidate, windows: Mapping[int, tuple[int, int]], most_stations: int
) -> Candidate:
    """With empty stations wherever a task would come before the first of its window."""
    earliest = ints(windows.get(task, (1, 1))[0] for task in line.order.tolist())
    by_station = _by_station(line)
    early = np.maximum(earliest - line.stations, 0)[by_station]
    shifts = np.diff(np.maximum.accumulate(early), prepend=0)
    held = _with_empty_stations(line, np.repeat(line.stations[by_station] - 1, shifts))
    return held if len(held.crews) <= most_stations else line


def _by_station(line: Candidate) -> Ints:
    """The places of the order from the first station to the last: on an exit leg, backwards."""
    places = np.arange(len(line.order))
    is_exit = line.legs(len(line.crews)) > len(line.crews)
    return np.lexsort((np.where(is_exit, 2 * len(places) - places, places), line.stations))


def _with_empty_stations(line: Candidate, after: Ints) -> Candidate:
    """`after` is sorted, and may repeat a station; 0 is the start of the line."""
    stations = line.stations + np.searchsorted(after, line.stations)
    return Candidate(line.order, stations, np.insert(line.crews, after, 1))


def _merged(line: Candidate, pairs: Ints, joint_crews: Ints) -> Candidate:
    """Pair 0 is stations 1 and 2. The pairs are sorted and share no station."""
    crews = line.crews.copy()
    crews[pairs] = joint_crews[pairs]
    stations = line.stations - np.searchsorted(pairs + 1, line.stations)
    return Candidate(line.order, stations, np.delete(crews, pairs + 1))
