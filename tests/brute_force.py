"""Small random problems, and their answers by trying everything.

A `Draft` is a problem as plain Python values. It writes its own rule text, and judges balances
by its own reading of the language, so that it shares nothing with the parser or the verifier.
"""

import random
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, pairwise, permutations, product
from math import ceil, sqrt
from pathlib import Path
from statistics import NormalDist
from tempfile import TemporaryDirectory

from hypothesis import strategies as st

OBJECTIVES = ("stations", "operators", "cycle", "preferences", "smoothness", "machines")
ORDER_RULES = ("and", "or", "not", "xor", "routes", "takes")
PLACE_RULES = ("zoning", "at", "placement", "prefer")
WEIGHTS = ("heavy", "huge")
STATION_RULES = ("machines", "strain", "limits")
GARMENT_RULES = ("crew", "confidence", "lines")
NEWER_RULES = ("others", "groups")
FACTORY_RULES = ("efficiency", "handwork", "own", "today")
EVERYTHING = (
    *(*ORDER_RULES, *PLACE_RULES, *STATION_RULES, *GARMENT_RULES, *WEIGHTS),
    *(*NEWER_RULES, *FACTORY_RULES),
)
MIXED = (*EVERYTHING, "models")
LINE_LIMITS = ("own", "today")
_FILES = TemporaryDirectory()


def all_but(*kinds):
    return tuple(kind for kind in EVERYTHING if kind not in kinds)


class Copy(tuple):
    """A rule that the text does not state, since a rule with groups stands for it."""


def text_of(node):
    match node:
        case str():
            return node
        case ("not", item):
            return f"not {text_of(item)}"
        case ("and" | "or" | "xor" as word, *items):
            return "(" + f" {word} ".join(map(text_of, items)) + ")"
        case ("if", condition, consequence):
            return f"(if {text_of(condition)} then {text_of(consequence)})"
        case ("at", task, first, last):
            return f"{task} at {first}..{last or ''}"
        case ("within", task, distance, other):
            return f"{task} within {distance} of {other}"
        case (word, task, other):
            return f"{task} {word} {other}"
        case (words, task):
            return f"{task} {words}"


def names_in(node):
    if isinstance(node, str):
        return {node} - {"nothing"}
    return set().union(*(names_in(part) for part in node[1:] if not isinstance(part, int)))


def copies(node, groups):
    """What a rule stands for: itself, once for each way to pick a member of each of its groups."""
    if node[0] in ("together", "apart") and len(node) == 2:
        return [(node[0], *groups[node[1]])]
    names = sorted(names_in(node))
    picks = product(*(groups.get(name, [name]) for name in names))
    distinct = (
        dict(zip(names, pick, strict=True)) for pick in picks if len(set(pick)) == len(pick)
    )
    return [renamed(node, pick) for pick in distinct]


def renamed(node, names):
    if isinstance(node, tuple):
        return (node[0], *(renamed(part, names) for part in node[1:]))
    return names.get(node, node)


def fewest_moves(stations, today):
    """By trying every way to pair stations in order."""
    return _fewest_moves(tuple(map(frozenset, stations)), tuple(map(frozenset, today)))


@lru_cache(maxsize=4096)
def _fewest_moves(stations, today):
    of_both = sum(len(new & old) for new in stations for old in today)
    return of_both - max(
        sum(len(new & old) for new, old in zip(news, olds, strict=True))
        for count in range(min(len(stations), len(today)) + 1)
        for news in combinations(stations, count)
        for olds in combinations(today, count)
    )


def truth(node, atom):
    match node:
        case ("not", item):
            return not truth(item, atom)
        case ("if", condition, consequence):
            return not truth(condition, atom) or truth(consequence, atom)
        case ("and" | "or" | "xor" as word, *items):
            count = sum(truth(item, atom) for item in items)
            return {"and": count == len(items), "or": count > 0, "xor": count == 1}[word]
    return atom(node)


def route_sets(node):
    if isinstance(node, str):
        return [{node}]
    parts = [route_sets(item) for item in node[1:]]
    if node[0] == "xor":
        return [route for part in parts for route in part]
    return [set().union(*picks) for picks in product(*parts)]


def pair_tests(rule):
    """A placement, `together` or `apart` rule as tests that each apply by themselves."""
    if rule[0] not in ("together", "apart"):
        return [rule]
    pairs = [("with", *pair) for pair in combinations(rule[1:], 2)]
    return pairs if rule[0] == "together" else [("not", pair) for pair in pairs]


def placement_text(rule):
    return f"{rule[0]} {', '.join(rule[1:])}" if rule[0] in ("together", "apart") else text_of(rule)


class Changed(int):
    """A time that a `takes` rule gives."""


@dataclass
class Draft:
    times: dict
    cycle: Fraction | None = None
    minimize: tuple = ("operators", "preferences", "cycle")
    precedence: list = field(default_factory=list)  # (condition, task)
    takes: list = field(default_factory=list)  # (condition, task, time)
    choices: list = field(default_factory=list)
    placements: list = field(default_factory=list)
    preferences: list = field(default_factory=list)  # (rule, weight)
    attributes: dict = field(default_factory=dict)  # attribute -> task -> value
    stations: int | None = None
    operators: int | None = None
    machines: int | None = None
    strain: int | None = None
    crew: int = 1
    when_needed: bool = False
    confidence: int | None = None
    parallel: bool = False
    groups: dict = field(default_factory=dict)  # name -> members
    with_groups: list = field(default_factory=list)  # as text; the lists above have their copies
    efficiency: int | None = None
    handwork: str | None = None
    own: dict = field(default_factory=dict)  # machine -> how many
    today: list | None = None  # the tasks of each station
    moves: int | None = None
    models: dict = field(default_factory=dict)  # name -> quantity; their times are attributes
    peak: Fraction | None = None
    peak_percent: int | None = None

    def __repr__(self):
        return f'Draft("""\n{self.text}""")'

    @property
    def text(self):
        lines = [
            f"task {name} {time}"
            + "".join(f" {key} {of[name]}" for key, of in self.attributes.items() if name in of)
            for name, time in self.times.items()
        ]
        precedence, takes, placements, preferences = (
            [rule for rule in rules if not isinstance(rule, Copy)]
            for rules in (self.precedence, self.takes, self.placements, self.preferences)
        )
        lines += [f"if {text_of(condition)} then {task}" for condition, task in precedence]
        lines += [f"if {text_of(c)} then {task} takes {time}" for c, task, time in takes]
        lines += [f"choose {text_of(choice)}" for choice in self.choices]
        lines += [placement_text(rule) for rule in placements]
        lines += [f"prefer {placement_text(rule)} weight {w}" for rule, w in preferences]
        lines += [f"group {name} = {', '.join(members)}" for name, members in self.groups.items()]
        lines += self.with_groups
        in_use = self.machines_at(self.times)
        lines += [f"own {n} {machine}" for machine, n in self.own.items() if machine in in_use]
        crew = f"{self.crew}{' when needed' * self.when_needed}" if self.crew > 1 else None
        settings = {
            "cycle": self._as_stated(self.cycle),
            "models": ", ".join(f"{name} {n}" for name, n in self.models.items()) or None,
            "peak": f"{self.peak_percent}%" if self.peak_percent else self._as_stated(self.peak),
            "efficiency": self.efficiency and f"{self.efficiency}%",
            "handwork": self.handwork,
            "today": self.today and f'"{self._file_of_today()}"',
            "moves": self.moves,
            "stations": self.stations,
            "operators": self.operators,
            "machines per station": self.machines,
            "strain per station": self.strain,
            "operators per station": crew,
            "confidence": self.confidence and f"{self.confidence}%",
            "parallel lines": "L0, L1, L2" if self.parallel else None,
            "minimize": ", ".join(self.minimize),
        }
        lines += [f"{key} {value}" for key, value in settings.items() if value is not None]
        return "\n".join(lines) + "\n"

    def _as_stated(self, time):
        return time and f"{float(time * 100 / (self.efficiency or 100)):g}"

    def _file_of_today(self):
        file = Path(_FILES.name, "-".join(map("".join, self.today)) + ".csv")
        rows = (f"{task},{n}\n" for n, tasks in enumerate(self.today, 1) for task in tasks)
        file.write_text("Task,Station\n" + "".join(rows))
        return file

    # ---- Judging one balance

    def order_of(self, stations):
        return [task for tasks in stations for task in tasks]

    def stations_of(self, result):
        return [station.tasks for station in result.stations]

    def machines_at(self, tasks):
        return {self.attributes.get("machine", {}).get(task) for task in tasks} - {
            None,
            self.handwork,
        }

    def times_in(self, order):
        """What each task takes in this order of work; none if the order breaks a rule."""
        if set(self.times) - set(order) - set().union(*map(names_in, self.choices)):
            return None
        if any(set(order) & names_in(c) not in route_sets(c) for c in self.choices):
            return None
        times = {}
        is_finished = lambda name: name == "nothing" or name in times  # noqa: E731
        for task in order:
            if not all(truth(c, is_finished) for c, target in self.precedence if target == task):
                return None
            options = (time for c, t, time in self.takes if t == task and truth(c, is_finished))
            times[task] = next(map(Changed, options), self.mean_time(task))
        return times

    def mean_time(self, task):
        if not self.models:
            return self.times[task]
        work = sum(n * self.model_time(model, task) for model, n in self.models.items())
        return Fraction(work, sum(self.models.values()))

    def model_time(self, model, task, taken=None):
        own = self.attributes.get(model, {}).get(task, self.times[task])
        return taken if isinstance(taken, Changed) else own

    def keeps_peak(self, tasks, times, crew):
        peak = (
            self.cycle and self.cycle * self.peak_percent / 100 if self.peak_percent else self.peak
        )
        built = (model for model, quantity in self.models.items() if quantity)
        loads = (sum(self.model_time(m, task, times[task]) for task in tasks) for m in built)
        return not peak or max(loads) <= crew * peak

    def need_and_crews(self, tasks, times):
        """A station's need, and the numbers of operators with which it is valid."""
        have = {
            key: [self.attributes.get(key, {}).get(task) for task in tasks]
            for key in ("strain", "sd", "line")
        }
        need = sum(times[task] for task in tasks)
        variance = sum(sd**2 for sd in have["sd"] if sd)
        if self.confidence and self.confidence > 50 and variance:
            need += NormalDist().inv_cdf(self.confidence / 100) * sqrt(variance)
        if (
            (self.machines is not None and len(self.machines_at(tasks)) > self.machines)
            or (self.strain is not None and sum(filter(None, have["strain"])) > self.strain)
            or (self.parallel and {"L0", "L2"} <= set(have["line"]))
        ):
            return need, []
        crews = range(1, self.crew + 1)
        if self.when_needed:
            longest = max((times[task] for task in tasks), default=0)
            crews = [min(self.crew, max(1, ceil(longest / self.cycle)))]
        crews = [crew for crew in crews if self.keeps_peak(tasks, times, crew)]
        return need, [crew for crew in crews if self.cycle is None or need <= crew * self.cycle]

    def unmet_weight(self, stations):
        """The weight of unmet preferences; none if a placement rule is broken."""
        number = {task: index for index, tasks in enumerate(stations, 1) for task in tasks}
        order = self.order_of(stations)

        def is_placed(test):
            match test:
                case ("with", task, other):
                    return number[task] == number[other]
                case ("at", task, first, last):
                    return first <= number[task] <= (last or 99)
                case ("within", task, distance, other):
                    return abs(number[task] - number[other]) <= distance
                case ("before", task, other):
                    return order.index(task) < order.index(other)
                case ("after", task, other):
                    return order.index(task) > order.index(other)
                case ("right after", task, other):
                    return (other, task) in pairwise(order)
                case ("not with", task, other):
                    return number[task] != number[other]
                case ("at last", task):
                    return task in stations[-1]
                case ("alone", task):
                    return [task] in map(list, stations)

        def is_met(rule):
            tests = (test for test in pair_tests(rule) if names_in(test) <= number.keys())
            return all(truth(test, is_placed) for test in tests)

        if not all(map(is_met, self.placements)):
            return None
        return sum(weight for rule, weight in self.preferences if not is_met(rule))

    def values(self, stations, crews):
        """The objectives of a balance (lists of names, and operators); none if invalid."""
        order = self.order_of(stations)
        times = self.times_in(order) if len(set(order)) == len(order) else None
        unmet = None if times is None else self.unmet_weight(stations)
        if unmet is None or not stations[-1] or not self._within_limits(stations, crews):
            return None
        judged = [self.need_and_crews(tasks, times) for tasks in stations]
        if any(crew not in allowed for crew, (_, allowed) in zip(crews, judged, strict=True)):
            return None
        return self._values(stations, crews, [need for need, _ in judged], unmet)

    def _within_limits(self, stations, crews):
        for machine, count in self.own.items():
            staffed = zip(stations, crews, strict=True)
            if sum(crew for tasks, crew in staffed if machine in self.machines_at(tasks)) > count:
                return False
        if self.moves is not None and fewest_moves(stations, self.today) > self.moves:
            return False
        return len(crews) <= (self.stations or 99) and sum(crews) <= (self.operators or 99)

    def _values(self, stations, crews, needs, unmet):
        paces = [need / Fraction(crew) for need, crew in zip(needs, crews, strict=True)]
        return {
            "stations": len(stations),
            "operators": sum(crews),
            "cycle": float(max(paces)),
            "preferences": unmet,
            "smoothness": sqrt(sum((max(paces) - pace) ** 2 for pace in paces)),
            "machines": sum(len(self.machines_at(tasks)) for tasks in stations),
            "moves": fewest_moves(stations, self.today) if self.today else 0,
        }

    # ---- Trying everything

    def orders(self):
        """Each allowed order of work, with its times."""
        for size in range(1, len(self.times) + 1):
            for order in permutations(self.times, size):
                if (times := self.times_in(order)) is not None:
                    yield order, times

    def balances(self):
        """Each valid balance as (stations, crews, values).

        Empty stations come up only under a station limit, which `drafts` adds where rules could
        want them.
        """
        for order, times in self.orders():
            for stations, judged in self._cuttings(order, times, self.stations or len(order)):
                if (unmet := self.unmet_weight(stations)) is None:
                    continue
                needs = [need for need, _ in judged]
                for crews in product(*(allowed for _, allowed in judged)):
                    if self._within_limits(stations, crews):
                        yield stations, crews, self._values(stations, crews, needs, unmet)

    def _cuttings(self, order, times, room):
        if not order:
            yield (), ()
        elif room:
            for size in range(0 if self.stations else 1, len(order) + 1):
                judged = self.need_and_crews(order[:size], times)
                if judged[1]:
                    for stations, rest in self._cuttings(order[size:], times, room - 1):
                        yield (order[:size], *stations), (judged, *rest)

    def optimum(self):
        """The best values of `minimize`, in order; none if there is no valid balance."""
        scores = ([round(v[name], 9) for name in self.minimize] for _, _, v in self.balances())
        return min(scores, default=None)


def random_draft(chance, kinds=EVERYTHING, objectives=OBJECTIVES, most_tasks=5, needs_cycle=False):
    """A problem that mixes some of these kinds of rule. `chance` is a `random.Random`."""
    names = "ABCDEFGH"[: chance.randint(2, most_tasks)]
    names = "ABCDEFGH"[: max(len(names), chance.randint(2, most_tasks))]
    share = chance.choice([0.2, 0.35, 0.6]) if len(kinds) > 4 else 0.8
    used = {kind for kind in kinds if chance.random() < share} | ({"and"} & set(kinds))
    draft = Draft({name: chance.choice([0, 1, 2, 3, 3, 4, 5, 5, 6, 7]) for name in names})
    draft.cycle = chance.choice([*map(Fraction, (7, 8, 9, 10, 12)), Fraction(15, 2)])
    _add_order_rules(draft, chance, used)
    _add_place_rules(draft, chance, used)
    _add_station_rules(draft, chance, used)
    _add_groups(draft, chance, used)
    _add_factory_rules(draft, chance, used)
    has_limit = draft.stations or draft.operators
    if has_limit and not draft.when_needed and not needs_cycle and chance.random() < 0.3:
        draft.cycle = None
    draft.minimize = tuple(chance.sample(objectives, chance.randint(1, min(3, len(objectives)))))
    if draft.today and chance.random() < 0.8:
        place = chance.randint(0, min(2, len(draft.minimize)))
        draft.minimize = (*draft.minimize[:place], "moves", *draft.minimize[place:])
    if draft.confidence:
        # These two are optimal only to a tolerance, which leaves any later objective undefined.
        inexact = [i for i, name in enumerate(draft.minimize) if name in ("cycle", "smoothness")]
        draft.minimize = draft.minimize[: min(inexact, default=2) + 1]
    if "models" in kinds:
        _add_models(draft, chance)
    return draft


def _add_models(draft, chance):
    """Always, and nearly always with a peak: without one, no engine sees more than the means."""
    names = ["sedan", "wagon", "van"][: chance.choice([2, 2, 3])]
    draft.models = {name: chance.choice([1, 1, 2, 3, 7]) for name in names}
    if chance.random() < 0.1:
        draft.models[names[0]] = 0
    for name in names:
        having = [task for task in draft.times if chance.random() < 0.6]
        draft.attributes[name] = {task: chance.choice([0, 0, 1, 2, 4, 5, 6, 7]) for task in having}
    if draft.cycle and chance.random() < 0.45:
        draft.peak_percent = chance.choice([90, 100, 105, 120, 135])
    elif chance.random() < 0.9:
        draft.peak = Fraction(chance.randint(14, 21) // min(draft.crew, 2), 2)


def _add_order_rules(draft, chance, used):
    names = list(draft.times)
    words = [word for word in ("and", "or", "not", "xor") if word in used]

    def condition(others, depth):
        if not depth or not words or chance.random() < 0.35:
            return "nothing" if chance.random() < 0.03 else chance.choice(others)
        word = chance.choice(words)
        count = 1 if word == "not" else chance.choice([2, 2, 3])
        return (word, *(condition(others, depth - 1) for _ in range(count)))

    for _ in range(chance.randint(0, len(names)) if words else 0):
        task = chance.choice(names[1:])
        # Mostly forwards, or nearly every problem would be a deadlock.
        may_circle = chance.random() < (0.5 if "or" in used else 0.1)
        others = [name for name in names if name < task or (may_circle and name != task)]
        draft.precedence.append((condition(others, chance.choice([1, 1, 2])), task))
    for _ in range(chance.randint(1, 3) if "takes" in used else 0):
        task = chance.choice(names)
        others = [name for name in names if name != task]
        draft.takes.append((condition(others, 1), task, chance.randint(0, 9)))

    def route(depth):
        if not depth or chance.random() < 0.6:
            return chance.choice(names)
        return (chance.choice(["and", "and", "xor"]), route(depth - 1), route(depth - 1))

    for _ in range(chance.choice([1, 1, 2]) if "routes" in used else 0):
        draft.choices.append(("xor", *(route(2) for _ in range(chance.choice([2, 2, 3])))))


def _add_place_rules(draft, chance, used):
    names = list(draft.times)

    def zoning():
        size = chance.choice([2, 2, min(3, len(names))])
        return (chance.choice(["together", "apart", "apart"]), *chance.sample(names, size))

    def at():
        first = chance.randint(1, 3)
        return ("at", chance.choice(names), first, first + chance.randint(0, 2))

    def test(depth):
        if depth and chance.random() < 0.6:
            word = chance.choice(["and", "or", "xor", "not", "not", "if"])
            return (word, *(test(depth - 1) for _ in range(1 if word == "not" else 2)))
        task, other = chance.sample(names, 2)
        if "others" in used and chance.random() < 0.6:
            return _newer_test(chance, task, other)
        within = ("within", task, chance.randint(0, 2), other)
        return chance.choice([("with", task, other), at(), within, ("before", task, other)])

    makers = {"zoning": zoning, "at": at, "placement": lambda: test(2), "others": lambda: test(1)}
    for kind, make in makers.items():
        draft.placements += [make() for _ in range(chance.randint(1, 2) if kind in used else 0)]
    for _ in range(chance.randint(1, 3) if "prefer" in used else 0):
        draft.preferences.append((chance.choice([zoning(), test(1)]), chance.randint(1, 4)))
    if "prefer" in used and chance.random() < 0.5:
        # Each of these comes with its opposite, so that some cannot be met.
        for rule in [test(1) for _ in range(chance.randint(1, 3))]:
            draft.preferences += [
                (rule, chance.randint(5, 9)),
                (("not", rule), chance.randint(5, 9)),
            ]
    if used & set(WEIGHTS):
        scale = chance.choice([2**30, 10**11] if "huge" in used else [10**3, 10**5])
        draft.preferences = [(r, w * scale + chance.randint(0, 3)) for r, w in draft.preferences]
    if used & {"at", "placement", "prefer", "others"}:
        draft.stations = chance.randint(3, 5)


def _newer_test(chance, task, other):
    about_others = [("alone", task), ("at last", task), ("right after", task, other)]
    spellings = [("after", task, other), ("not with", task, other), ("at", task, 2, 0)]
    return chance.choice(about_others * 2 + spellings)


def _add_groups(draft, chance, used):
    if "groups" not in used:
        return
    names = list(draft.times)
    draft.groups = {g: chance.sample(names, chance.randint(1, min(3, len(names)))) for g in "PQ"}
    for _ in range(chance.randint(1, 2)):
        one, other, third = chance.sample(["P", "Q", *chance.sample(names, 2)], 3)
        if chance.random() < 0.3:
            rule = ("if", chance.choice([one, one, ("or", one, third)]), other)
            draft.with_groups.append(text_of(rule)[1:-1])
            draft.precedence += [Copy(copy[1:]) for copy in copies(rule, draft.groups)]
            continue
        zoning = chance.choice(["apart", "apart", "together"])
        rule = chance.choice(
            [(zoning, one, other), (zoning, "P"), ("before", one, other), ("at", one, 1, 2)]
            + [_newer_test(chance, one, other)] * 2 * ("others" in used)
        )
        draft.stations = draft.stations or (chance.randint(3, 5) if rule[0] == "at" else None)
        if "prefer" in used and chance.random() < 0.4:
            draft.with_groups.append(f"prefer {placement_text(rule)} weight 2")
            draft.preferences += [Copy((copy, 2)) for copy in copies(rule, draft.groups)]
        else:
            draft.with_groups.append(placement_text(rule))
            draft.placements += map(Copy, copies(rule, draft.groups))


def _add_factory_rules(draft, chance, used):
    if "efficiency" in used:
        draft.efficiency = chance.choice([50, 80, 125])
    if "handwork" in used:
        draft.handwork = "m3"
    if "own" in used:
        draft.own = {
            m: chance.choice([1, 1, 2, 2, 3])
            for m in chance.sample(["m1", "m2"], chance.randint(1, 2))
        }
    if "today" in used:
        known = [name for name in draft.times if chance.random() < 0.85] or list(draft.times)
        if chance.random() < 0.4:
            chance.shuffle(known)
        cuts = sorted(chance.sample(range(1, len(known)), chance.randrange(len(known))))
        draft.today = [known[start:end] for start, end in pairwise([0, *cuts, len(known)])]
        draft.moves = chance.choice([None, None, 0, 1, 2])


def _add_station_rules(draft, chance, used):
    def give(attribute, values, share=0.8):
        having = [name for name in draft.times if chance.random() < share]
        draft.attributes[attribute] = {name: chance.choice(values) for name in having}

    give("machine", ["m1", "m2", "m3"])
    if "machines" in used:
        draft.machines = chance.choice([1, 1, 2])
    if "strain" in used:
        give("strain", [1, 2, 3, 4])
        draft.strain = chance.randint(4, 6)
    if "limits" in used:
        setattr(draft, chance.choice(["stations", "operators"]), chance.randint(2, 5))
    if "crew" in used:
        draft.crew, draft.when_needed = chance.choice([2, 2, 3]), chance.random() < 0.5
        draft.cycle = chance.choice([*map(Fraction, (3, 4, 5, 6)), Fraction(7, 2), Fraction(9, 2)])
    if "confidence" in used:
        give("sd", [0.25, 0.5, 1, 1.5])
        draft.confidence = chance.choice([50, 80, 80, 95])
    if "lines" in used:
        give("line", ["L0", "L1", "L2"], share=1)
        draft.parallel = True


def drafts(*args, **options):
    """The Hypothesis strategy of `random_draft`, with the same arguments but the first."""
    return st.integers(0, 2**32).map(
        lambda seed: random_draft(random.Random(seed), *args, **options)
    )


def random_balance(chance, draft):
    """Any cutting of any order of most tasks, valid or not, as (stations, crews)."""
    order = [name for name in draft.times if not draft.choices or chance.random() < 0.7]
    order = order or list(draft.times)
    if chance.random() < 0.6:
        chance.shuffle(order)
    cuts = sorted(chance.randrange(len(order)) for _ in range(chance.randint(0, len(order))))
    stations = [order[start:end] for start, end in pairwise([0, *cuts, len(order)])]
    return stations, [chance.randint(1, draft.crew) for _ in stations]


def judge(draft, result, exact=True):
    """Assert that a result is valid and claims nothing false; if `exact`, that it is the best."""
    assert "crash" not in [finding.code for finding in result.findings]
    optimum = draft.optimum()
    if optimum is None:
        assert result.status == "infeasible" or (not exact and result.status == "unknown")
        return
    assert result.status in (("optimal",) if exact else ("optimal", "feasible", "unknown"))
    tolerance = 0.0011 if draft.confidence else 1e-7
    if result.stations:
        stations = draft.stations_of(result)
        values = draft.values(stations, [station.operators for station in result.stations])
        assert values is not None
        assert all(abs(values[goal.name] - goal.value) < 1e-7 for goal in result.objectives)
    for goal, best in zip(result.objectives, optimum, strict=False):
        assert goal.bound <= best + 1e-7
        if goal.value is None or goal.value > best + tolerance:
            assert not goal.proved
            break
