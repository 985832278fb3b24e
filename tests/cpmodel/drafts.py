"""Random problems of the kinds on which a model is most likely to go wrong."""

import random
from dataclasses import replace
from fractions import Fraction

from hypothesis import settings
from hypothesis import strategies as st

from tests.brute_force import OBJECTIVES, Draft, all_but, random_draft

LINEAR_RULES = all_but("confidence", "huge")
LINEAR_OBJECTIVES = tuple(name for name in OBJECTIVES if name != "smoothness")

# Each example runs a solver, so these tests take a share of the usual number.
half = settings(max_examples=settings().max_examples // 2)
fifth = settings(max_examples=settings().max_examples // 5)


def seeded(make):
    def strategy(*args):
        return st.integers(0, 2**32).map(lambda seed: make(random.Random(seed), *args))

    return strategy


@seeded
def circles(chance):
    """Nearly every task waits for one of two others, in any direction."""
    draft = random_draft(chance, ("takes", "zoning", "routes"), LINEAR_OBJECTIVES, most_tasks=5)
    names = list(draft.times)
    for task in names[1:]:
        others = [name for name in names if name != task]
        branch = chance.choice([chance.choice(others), ("and", *chance.choices(others, k=2))])
        draft.precedence.append((("or", chance.choice(others), branch), task))
    return draft


class Unlimited(Draft):
    """Its text has no station limit. Brute force keeps one, beyond what any rule can call for."""

    @property
    def text(self):
        return super().text.replace(f"\nstations {self.stations}\n", "\n")


@seeded
def wide_placements(chance, objectives=OBJECTIVES):
    draft = random_draft(chance, ("and", "not"), objectives, most_tasks=3, needs_cycle=True)
    names, room = list(draft.times), len(draft.times)
    for _ in range(chance.randint(1, 2)):
        task, other = chance.sample(names, 2)
        reach = chance.randint(2, 6)
        at = ("at", task, chance.randint(1, reach), reach)
        test = chance.choice([at, ("not", at), ("not", ("within", task, reach, other))])
        room += reach + 1
        if chance.random() < 0.7:
            draft.placements.append(test)
        else:
            draft.preferences.append((test, chance.randint(1, 3)))
    return Unlimited(**vars(draft) | {"stations": room})


class Huge(Draft):
    """Its times count billionths, and differ from round numbers by a few of them."""

    @property
    def text(self):
        def written(ticks):
            return f"{ticks // 10**9}.{ticks % 10**9:09}"

        plain = Draft(**vars(self) | {"cycle": None})
        plain.times = {name: written(time) for name, time in self.times.items()}
        plain.takes = [(condition, task, written(time)) for condition, task, time in self.takes]
        return plain.text + (f"cycle {written(int(self.cycle))}\n" if self.cycle else "")


@seeded
def huge_ticks(chance, objectives=OBJECTIVES):
    draft = random_draft(chance, LINEAR_RULES, objectives, most_tasks=4)
    scale = chance.choice([2 * 10**5, 10**9, 10**11, 5 * 10**13])

    def grown(time):
        return max(0, int(time * scale) + chance.randint(-2, 2))

    if "strain" in draft.attributes:
        strains = draft.attributes["strain"]
        strains |= {t: value * 10**11 + chance.randint(-1, 1) for t, value in strains.items()}
        draft.strain *= 10**11
    changed = replace(
        draft,
        times={name: grown(time) for name, time in draft.times.items()},
        takes=[(condition, task, grown(time)) for condition, task, time in draft.takes],
        cycle=draft.cycle and Fraction(grown(draft.cycle)),
        efficiency=None,
    )
    return Huge(**vars(changed))


def judge_exactly(draft, result):
    """Like `judge`, in fractions, for times whose differences a float would lose."""

    def score(stations, crews):
        times = draft.times_in([task for tasks in stations for task in tasks])
        loads = [sum(times[task] for task in tasks) for tasks in stations]
        paces = list(map(Fraction, loads, crews))
        exact = {"cycle": max(paces), "smoothness": sum((max(paces) - p) ** 2 for p in paces)}
        return [(draft.values(stations, crews) | exact)[name] for name in draft.minimize]

    best = min((score(stations, crews) for stations, crews, _ in draft.balances()), default=None)
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        stations = result.stations
        assert score([s.tasks for s in stations], [s.operators for s in stations]) == best


@seeded
def weighty(chance, weights):
    """Heavy preferences that decide the answer, of which some cannot be met."""
    draft = random_draft(chance, ("and", "prefer", weights), LINEAR_OBJECTIVES, most_tasks=4)
    draft.minimize = tuple(dict.fromkeys(("preferences", *draft.minimize)))
    return draft
