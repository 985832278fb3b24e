"""A layered drawing of a graph, after Sugiyama: tasks in layers, and long arcs in lanes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush
from itertools import accumulate, pairwise

from taktline.views.drawing.arcs import DrawnArc

LANE = 9
_ROOMY_LANE = 16
_SORTING_SWEEPS = 9
_SMOOTHING_SWEEPS = 24
# Fewer sweeps for a large graph, whose many small parts settle at once.
_MANY_SLOTS = 4000


def reading_order(count: int, arcs: Sequence[DrawnArc]) -> list[int]:
    """An order in which few arcs point back: where there is a circle, an alternative goes first."""
    waiting = [[0, 0] for _ in range(count)]
    leaving = defaultdict(list)
    for arc in arcs:
        waiting[arc.task][arc.kind != "required"] += 1
        leaving[arc.needed].append(arc)

    def urgency(task: int) -> tuple[bool, bool, int]:
        return bool(waiting[task][0]), bool(waiting[task][1]), task

    queue = [urgency(task) for task in range(count)]
    heapify(queue)
    order: dict[int, None] = {}
    while queue:
        if (task := heappop(queue)[2]) not in order:
            order[task] = None
            for arc in leaving[task]:
                waiting[arc.task][arc.kind != "required"] -= 1
                heappush(queue, urgency(arc.task))
    return list(order)


class Layers:
    """Tasks in layers. Each group has its own, and no arc joins two tasks of one layer."""

    def __init__(
        self, groups: Iterable[Sequence[int]], arcs: Sequence[DrawnArc], most: int
    ) -> None:
        neighbours = defaultdict(list)
        for arc in arcs:
            neighbours[arc.needed].append(arc.task)
            neighbours[arc.task].append(arc.needed)
        self.tasks: list[list[int]] = []
        self.of: dict[int, int] = {}
        self.groups: list[range] = []
        self._full_until: dict[int, int] = {}
        for group in groups:
            first = open_layer = len(self.tasks)
            self.tasks.append([])
            for task in group:
                after = (self.of[other] + 1 for other in neighbours[task] if other in self.of)
                layer = self._with_room(max([open_layer, *after]), most)
                self.of[task] = layer
                self.tasks[layer].append(task)
                open_layer = self._with_room(open_layer, most)
            if len(self.tasks) > first + 1 and not self.tasks[-1]:
                self.tasks.pop()
            self.groups.append(range(first, len(self.tasks)))

    def _with_room(self, layer: int, most: int) -> int:
        start, layer = layer, self._full_until.get(layer, layer)
        while layer < len(self.tasks) and len(self.tasks[layer]) >= most:
            layer += 1
        self._full_until[start] = layer
        if layer == len(self.tasks):
            self.tasks.append([])
        return layer

    def ends(self, arc: DrawnArc) -> tuple[int, int]:
        """The arc's task in the earlier layer, and that in the later."""
        forward = self.of[arc.needed] < self.of[arc.task]
        return (arc.needed, arc.task) if forward else (arc.task, arc.needed)

    def crossed(self, arc: DrawnArc) -> range:
        first, last = self.ends(arc)
        return range(self.of[first] + 1, self.of[last])

    def trunk(self, arc: DrawnArc) -> tuple[object, ...]:
        """Arcs that leave one task and look alike run in one lane until they part."""
        if self.ends(arc)[0] == arc.needed:
            return arc.needed, arc.kind, arc.fault
        return arc.needed, arc.task

    def lanes(self, arcs: Iterable[DrawnArc]) -> list[int]:
        """How many lanes the arcs need in each layer."""
        longest: dict[tuple[object, ...], range] = {}
        for arc in arcs:
            trunk = self.trunk(arc)
            longest[trunk] = max(longest.get(trunk, range(0)), self.crossed(arc), key=len)
        change = Counter(run.start for run in longest.values() if run)
        change.subtract(run.stop for run in longest.values() if run)
        return list(accumulate(change[layer] for layer in range(len(self.tasks))))


@dataclass(eq=False, slots=True)
class Slot:
    """A task's place across its layer, or a lane's."""

    size: float
    is_lane: bool
    middle: float = 0
    before: list["Slot"] = field(default_factory=list)
    after: list["Slot"] = field(default_factory=list)


@dataclass(frozen=True)
class Arrangement:
    """The place of each task across its layer, and the way of each arc."""

    slots: dict[int, Slot]
    routes: dict[DrawnArc, list[Slot]]
    """From the earlier layer to the later, with both ends."""
    breadth: float


def arrange(layers: Layers, arcs: Sequence[DrawnArc], size: float, breadth: float) -> Arrangement:
    """Sort each layer to uncross the arcs, then shift it to straighten them.

    A task takes `size` across its layer. The result is broader than `breadth` only if it must be.
    """
    slots = {task: Slot(size, False) for task in layers.of}
    rows = [[slots[task] for task in tasks] for tasks in layers.tasks]
    lanes: dict[tuple[object, ...], Slot] = {}
    routes = {}
    for arc in arcs:
        first, last = layers.ends(arc)
        route = routes[arc] = [slots[first]]
        for layer in layers.crossed(arc):
            if (key := (layer, *layers.trunk(arc))) not in lanes:
                rows[layer].append(lanes.setdefault(key, Slot(LANE, True)))
            route.append(lanes[key])
        route.append(slots[last])
        for slot, following in pairwise(route):
            if slot not in following.before:
                slot.after.append(following)
                following.before.append(slot)
    breadth = max([breadth, *(sum(slot.size for slot in row) for row in rows)])
    for row in rows:
        in_row = [slot for slot in row if slot.is_lane]
        spare = breadth - sum(slot.size for slot in row)
        for lane in in_row:
            lane.size = min(_ROOMY_LANE, LANE + spare / len(in_row))
    _settle(rows, breadth, brief=len(slots) + len(lanes) > _MANY_SLOTS)
    _spread([slot for row in rows for slot in row], breadth)
    return Arrangement(slots, routes, breadth)


def _spread(slots: list[Slot], breadth: float) -> None:
    """Centre the drawing, and give it some of the room that is left."""
    low = min((slot.middle - slot.size / 2 for slot in slots), default=0)
    high = max((slot.middle + slot.size / 2 for slot in slots), default=breadth)
    stretch = min(1.5, breadth / (high - low))
    for slot in slots:
        slot.middle = breadth / 2 + (slot.middle - (low + high) / 2) * stretch


def _settle(rows: list[list[Slot]], breadth: float, brief: bool) -> None:
    for row in rows:
        _place(row, dict.fromkeys(row, breadth / 2), breadth)
    for sweep in range(3 if brief else _SORTING_SWEEPS):
        for row in reversed(rows) if sweep % 2 else rows:
            targets = {slot: _pull(slot, slot.after if sweep % 2 else slot.before) for slot in row}
            row.sort(key=targets.__getitem__)
            _place(row, targets, breadth)
    for sweep in range(2 if brief else _SMOOTHING_SWEEPS):
        for row in rows if sweep % 2 else reversed(rows):
            _place(row, {slot: _pull(slot, slot.before + slot.after) for slot in row}, breadth)


def _pull(slot: Slot, neighbours: list[Slot]) -> float:
    """Where the neighbours would have the slot. A lane holds on hardest to itself."""
    weights = [8 if slot.is_lane and other.is_lane else 1 for other in neighbours]
    total = sum(weight * other.middle for weight, other in zip(weights, neighbours, strict=True))
    return total / sum(weights) if neighbours else slot.middle


def _place(row: list[Slot], targets: dict[Slot, float], breadth: float) -> None:
    """The least-squares places that keep the order and never overlap (pool adjacent violators)."""
    taken = [0.0, *accumulate(slot.size for slot in row)]
    pools: list[tuple[float, float, int]] = []
    for index, slot in enumerate(row):
        weight = 4.0 if slot.is_lane else 1.0
        shift = targets[slot] - slot.size / 2 - taken[index]
        while pools and pools[-1][0] > shift:
            other, other_weight, index = pools.pop()
            shift = (shift * weight + other * other_weight) / (weight + other_weight)
            weight += other_weight
        pools.append((shift, weight, index))
    end = len(row)
    for shift, _, start in reversed(pools):
        shift = max(0, min(shift, breadth - taken[-1]))
        for index in range(start, end):
            row[index].middle = shift + taken[index] + row[index].size / 2
        end = start
