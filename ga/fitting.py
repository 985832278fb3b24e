"""Merges and splits stations so that a line has the stations and operators that an aim allows."""

import numpy as np

from ga.aims import Aim
from ga.evaluator import Line
from ga.tables import Rules
from stationsearch.kernel import Floats


class Fitter:
    """It heeds only loads. Whatever else it breaks is left to the local search."""

    def __init__(self, rules: Rules, chance: np.random.Generator) -> None:
        self._times = rules.tasks["time"].astype(float)
        self._largest = int(rules.settings["largest_crew"])
        self._when_needed = bool(rules.settings["when_needed"])
        self._chance = chance

    def shrunk(self, line: Line, aim: Aim) -> Line:
        while len(line.crews) > aim.stations or line.crews.sum() > aim.operators:
            if len(line.crews) == 1:
                return line._replace(crews=np.minimum(line.crews, aim.operators))
            line = self._shrunk_once(line, aim)
        return line

    def grown(self, line: Line, aim: Aim, most: int) -> Line:
        """With up to `most` more stations, and the spare operators where they help most."""
        chance = self._chance
        count = min(most, aim.stations - len(line.crews), aim.operators - line.crews.sum())
        if count > 0 and chance.random() < 0.5:
            line = self._split(line, count)
        elif count > 0:
            places = chance.integers(len(line.crews) + 1, size=chance.choice([1, count]))
            line = with_empty_stations(line, np.sort(np.resize(places, count)))
        if self._when_needed or self._largest == 1:
            return line
        loads, crews = self._loads(line), line.crews.copy()
        spare = min(aim.operators, self._largest * len(crews)) - crews.sum()
        if aim.objective == "smoothness":
            spare = chance.integers(spare + 1)
        while spare > 0:
            paces = np.where(crews < self._largest, loads / crews, -1)
            busiest = np.argsort(-paces, kind="stable")[: min((paces >= 0).sum(), spare // 4 + 1)]
            crews[busiest] += 1
            spare -= len(busiest)
        return line._replace(crews=crews)

    def merged_at_random(self, line: Line) -> Line:
        if len(line.crews) == 1:
            return line
        index = int(self._chance.integers(len(line.crews) - 1))
        return _merged(line, index, int(self._chance.integers(1, self._largest + 1)))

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
        thinning = np.where(crews > 1, loads - aim.room[crews - 1], np.inf)
        if lacks_operators and not self._when_needed and thinning.min() < merging.min():
            return line._replace(crews=crews - (np.arange(len(crews)) == thinning.argmin()))
        index = int(merging.argmin())
        return _merged(line, index, int(joint[index]))

    def _split(self, line: Line, count: int) -> Line:
        """Open a station at each of so many random places."""
        opens = np.bincount(self._chance.integers(len(line.order), size=count))
        shifts = np.cumsum(np.pad(opens, (0, len(line.order) - len(opens))))
        crews = np.insert(line.crews, np.repeat(line.stations[: len(opens)], opens), 1)
        return Line(line.order, line.stations + shifts, crews)


def with_empty_stations(line: Line, after: np.ndarray) -> Line:
    """`after` is sorted, and may repeat a station; 0 is the start of the line."""
    stations = line.stations + np.searchsorted(after, line.stations)
    return Line(line.order, stations, np.insert(line.crews, after, 1))


def _merged(line: Line, index: int, crew: int) -> Line:
    crews = np.delete(line.crews, index + 1)
    crews[index] = crew
    return Line(line.order, line.stations - (line.stations > index + 1), crews)
