"""Merges and splits stations so that a line has the stations and operators that an aim allows."""

from dataclasses import replace

import numpy as np

from ga.aims import Aim
from ga.evaluator import Line
from ga.tables import AT
from ga.workshop import Workshop
from stationsearch.kernel import Floats, Ints

_MERGED_SINGLY = 8


class Fitter:
    """It heeds only loads. Whatever else it breaks is left to the local search."""

    def __init__(self, workshop: Workshop, chance: np.random.Generator) -> None:
        self._workshop, rules = workshop, workshop.evaluator.rules
        self._times = rules.tasks["time"].astype(float)
        self._largest = int(rules.settings["largest_crew"])
        self._when_needed = bool(rules.settings["when_needed"])
        self._has_numbered_stations = bool((rules.nodes["kind"] == AT).any())
        self._chance = chance

    def fitted(self, line: Line, aim: Aim) -> Line:
        """With as many stations and operators as the aim allows, or else a few spare ones."""
        workshop = self._workshop
        if self._chance.random() < 0.25:
            line = workshop.trimmed(line, aim)
        is_count_free = aim.settled.keys().isdisjoint(("stations", "operators"))
        if aim.objective == "smoothness" and is_count_free and self._chance.random() < 0.3:
            # Fewer stations can be smoother, and the annealing never closes one.
            fewer = max(1, len(line.crews) - int(self._chance.geometric(0.5)))
            aim = replace(aim, stations=min(aim.stations, fewer))
        excess = max(len(line.crews) - aim.stations, line.crews.sum() - aim.operators)
        if excess > 0:
            # Merging keeps the other stations as they are; a new cut spreads the overload.
            lines = [workshop.cut_to_fit(line.order, aim), line] if excess > 1 else [line]
            lines = [self._grown(self._shrunk(line, aim), aim, aim.stations) for line in lines]
            return min(lines, key=lambda line: workshop.strain(line, aim))
        if aim.objective == "cycle":
            return self._grown(line, aim, aim.stations)
        # Mostly none or few, but placement rules can call for any number.
        return self._grown(line, aim, int((2 - excess) ** self._chance.random() ** 2) - 1)

    def _shrunk(self, line: Line, aim: Aim) -> Line:
        while len(line.crews) > aim.stations or line.crews.sum() > aim.operators:
            if len(line.crews) == 1:
                return line._replace(crews=np.minimum(line.crews, aim.operators))
            line = self._shrunk_once(line, aim)
        return line

    def _grown(self, line: Line, aim: Aim, most: int) -> Line:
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
        if aim.objective == "smoothness":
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

    def merged_at_random(self, line: Line) -> Line:
        if len(line.crews) == 1:
            return line
        pair = self._chance.integers(len(line.crews) - 1, size=1)
        return _merged(line, pair, self._chance.integers(1, self._largest + 1, len(line.crews)))

    def _loads(self, line: Line) -> Floats:
        loads = np.bincount(line.stations - 1, self._times[line.order], len(line.crews))
        return loads.astype(float)

    def _shrunk_once(self, line: Line, aim: Aim) -> Line:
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

    def _split(self, line: Line, count: int) -> Line:
        """Open a station at each of so many random places."""
        opens = np.bincount(self._chance.integers(len(line.order), size=count))
        shifts = np.cumsum(np.pad(opens, (0, len(line.order) - len(opens))))
        crews = np.insert(line.crews, np.repeat(line.stations[: len(opens)], opens), 1)
        return Line(line.order, line.stations + shifts, crews)


def held_back(line: Line, earliest: Ints, most_stations: int) -> Line:
    """With empty stations wherever a task would come before its `earliest` one."""
    early = np.maximum(earliest[line.order] - line.stations, 0)
    shifts = np.diff(np.maximum.accumulate(early), prepend=0)
    held = _with_empty_stations(line, np.repeat(line.stations - 1, shifts))
    return held if len(held.crews) <= most_stations else line


def _with_empty_stations(line: Line, after: Ints) -> Line:
    """`after` is sorted, and may repeat a station; 0 is the start of the line."""
    stations = line.stations + np.searchsorted(after, line.stations)
    return Line(line.order, stations, np.insert(line.crews, after, 1))


def _merged(line: Line, pairs: Ints, joint_crews: Ints) -> Line:
    """Pair 0 is stations 1 and 2. The pairs are sorted and share no station."""
    crews = line.crews.copy()
    crews[pairs] = joint_crews[pairs]
    stations = line.stations - np.searchsorted(pairs + 1, line.stations)
    return Line(line.order, stations, np.delete(crews, pairs + 1))
