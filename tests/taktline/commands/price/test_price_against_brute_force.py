"""`price` against trying every balance of every variant."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, count
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from taktline.engine.solving import run_method
from tests.brute_force import (
    FACTORY_RULES,
    NEWER_RULES,
    Copy,
    Draft,
    all_but,
    copies,
    drafts,
    names_in,
    placement_text,
    random_draft,
    renamed,
    text_of,
)

WITHOUT_GROUPS = all_but("groups")
LISTS = ("precedence", "placements")
LIMITS = {
    "machines": None,
    "strain": None,
    "parallel": False,
    "moves": None,
    "peak": None,
    "peak_percent": None,
}
EXAMPLES = settings().max_examples


class CopyOf(Copy):
    """A copy that knows the statement that it stands for."""

    statement = ""


def grouped(draft, chance):
    """The same draft, with groups in place of some tasks in some of its hard rules."""
    names = list(draft.times)
    draft.groups = {g: chance.sample(names, chance.randint(2, min(3, len(names)))) for g in "PQ"}
    draft.placements += [(chance.choice(["apart", "together"]), "P")] * (chance.random() < 0.3)
    for name in LISTS:
        stated = []
        for rule in getattr(draft, name):
            node = ("if", *rule) if name == "precedence" else rule
            tasks = sorted(names_in(node) & set(names))
            picked = chance.sample(tasks, min(len(tasks), chance.choice([0, 1, 1, 2])))
            node = renamed(node, dict(zip(picked, chance.sample("PQ", 2), strict=False)))
            text = text_of(node)[1:-1] if name == "precedence" else placement_text(node)
            each = copies(node, draft.groups) if names_in(node) & set("PQ") else []
            if not each or text in draft.with_groups:
                stated.append(rule)
                continue
            draft.with_groups.append(text)
            for copy in each:
                stated.append(CopyOf(copy[1:] if name == "precedence" else copy))
                stated[-1].statement = text
        setattr(draft, name, stated)
    return draft


def with_newer_rules(seed):
    """The groups are drawn here, where each copy can be told its statement."""
    chance = random.Random(seed)
    others = tuple(kind for kind in NEWER_RULES if kind != "groups")
    kinds = (*chance.sample(WITHOUT_GROUPS, 4), "zoning", *others * 2, *FACTORY_RULES * 2)
    draft = random_draft(chance, kinds, most_tasks=4)
    # Else most would be infeasible, and `own` would seldom cost anything.
    draft.placements = draft.placements[-chance.randint(1, 2) :]
    for machine in list(draft.own)[:1]:
        draft.attributes["machine"] |= dict.fromkeys("ABC", machine)
    return grouped(draft, chance)


class Variants:
    """A draft's hard statements by their lines, and the optimum without any set of them."""

    def __init__(self, draft):
        self.draft = draft
        self.optimum = cache(lambda lines: self.without(lines).optimum())
        lines = draft.text.splitlines()
        rules = ((name, n, rule) for name in LISTS for n, rule in enumerate(getattr(draft, name)))
        keys = [(name, index) for name, index, rule in rules if not isinstance(rule, Copy)]
        keys += [(name, 0) for name, none in LIMITS.items() if getattr(draft, name) is not none]
        keys += [("with_groups", text) for text in draft.with_groups]
        used = draft.machines_at(draft.times)
        keys += [("own", machine) for machine in draft.own if machine in used]
        self.keys = {}
        for key in keys:
            (text,) = Counter(lines) - Counter(self._dropping([key]).text.splitlines())
            line = next(n for n, t in enumerate(lines, 1) if t == text and n not in self.keys)
            self.keys[line] = key

    def without(self, lines):
        return self._dropping([self.keys[line] for line in lines])

    def _dropping(self, keys):
        changes = {name: LIMITS[name] for name, _ in keys if name in LIMITS}
        changes["own"] = {m: most for m, most in self.draft.own.items() if ("own", m) not in keys}
        kept = changes["with_groups"] = [
            text for text in self.draft.with_groups if ("with_groups", text) not in keys
        ]
        for name in LISTS:
            changes[name] = [
                rule
                for index, rule in enumerate(getattr(self.draft, name))
                if (rule.statement in kept if isinstance(rule, Copy) else (name, index) not in keys)
            ]
        return replace(self.draft, **changes)

    def gains(self, lines, depth=None):
        whole, variant = self.optimum(()), self.optimum(lines)
        return variant is not None and (whole is None or variant[:depth] < whole[:depth])

    def least_size(self):
        if not self.gains(tuple(self.keys), 1):
            return None
        sets = (s for size in range(1, len(self.keys) + 1) for s in combinations(self.keys, size))
        return len(next(lines for lines in sets if self.gains(lines, 1)))


def lines_of(entry):
    return tuple(statement.location.line for statement in entry.statements)


def assert_shown_by_its_balance(variants, entry):
    stations = [station.tasks for station in entry.stations]
    crews = [station.operators for station in entry.stations]
    values = variants.without(lines_of(entry)).values(stations, crews)
    assert entry.values == pytest.approx({name: values[name] for name in entry.values})


def assert_agrees(draft):
    variants = Variants(draft)
    answer = taktline.price(taktline.parse(draft.text), time_limit=120, workers=1)
    tolerance = 0.0011 if draft.confidence else 1e-7
    assert answer.complete
    assert [goal.value for goal in answer.objectives] == pytest.approx(
        variants.optimum(()) or [], abs=tolerance
    )
    dear = [(line,) for line in variants.keys if variants.gains((line,))]
    assert sorted(map(lines_of, answer.prices)) == sorted(dear)
    assert answer.free == len(variants.keys) - len(dear)
    optima = [variants.optimum(lines_of(entry)) for entry in answer.prices]
    assert optima == sorted(optima)
    for entry in filter(None, [*answer.prices, answer.smallest_set]):
        optimum = variants.optimum(lines_of(entry))
        assert list(entry.values.values()) == pytest.approx(optimum, abs=tolerance)
        assert variants.gains(lines_of(entry), draft.minimize.index(entry.saves) + 1)
        assert not draft.minimize.index(entry.saves) or not variants.gains(lines_of(entry), 1)
        assert_shown_by_its_balance(variants, entry)
    size = variants.least_size()
    assert answer.smallest_set_status == {None: "none", 1: "not-needed"}.get(size, "smallest")
    if size in (None, 1):
        assert answer.smallest_set is None
    else:
        assert len(answer.smallest_set.rules) == size
        assert answer.smallest_set.saves == draft.minimize[0]


@settings(max_examples=EXAMPLES // 6)
@given(drafts(WITHOUT_GROUPS, most_tasks=4))
def test_prices_agree_for_every_kind_of_rule(draft):
    assert_agrees(draft)


@settings(max_examples=EXAMPLES // 3)
@given(st.integers(0, 2**32).map(with_newer_rules))
def test_prices_agree_for_groups_the_newer_tests_and_a_factorys_limits(draft):
    assert_agrees(draft)


def tangled(seed):
    """So many rules on so few tasks that often only several together cost anything."""
    chance = random.Random(seed)
    draft = Draft({name: chance.randint(1, 5) for name in "ABCD"}, cycle=Fraction(10))
    pairs = list(combinations(draft.times, 2))
    draft.precedence = chance.choices(pairs, k=chance.randint(0, 3))
    draft.placements = [("apart", *pair) for pair in chance.choices(pairs, k=chance.randint(3, 7))]
    if chance.random() < 0.5:
        draft.stations = chance.randint(1, 3)
        if chance.random() < 0.5:
            draft.cycle, draft.minimize = None, ("cycle", "preferences", "operators")
    if chance.random() < 0.5:
        return draft
    draft.placements[:2] = [("alone", chance.choice("ABCD")), ("at last", chance.choice("ABCD"))]
    draft.attributes["machine"], draft.own = (
        dict.fromkeys("ABC", "m1"),
        {"m1": chance.randint(1, 3)},
    )
    draft.today, draft.moves = [["A"], ["B"], ["C", "D"]], chance.choice([None, 0, 1])
    return grouped(draft, chance)


@settings(max_examples=EXAMPLES // 6)
@given(st.integers(0, 2**32).map(tangled))
def test_the_smallest_set_agrees_where_rules_back_each_other_up(draft):
    assert_agrees(draft)


@settings(max_examples=EXAMPLES // 3)
@given(
    drafts(WITHOUT_GROUPS, most_tasks=4) | st.integers(0, 2**32).map(with_newer_rules),
    st.integers(0, 5),
)
def test_an_answer_that_is_cut_short_claims_nothing_false(draft, runs):
    variants, calls = Variants(draft), count()

    def run_or_interrupt(*arguments):
        return next(calls) >= runs or run_method(*arguments)

    with patch("taktline.commands.price.pricing.run_method", run_or_interrupt):
        answer = taktline.price(taktline.parse(draft.text), time_limit=120, workers=1)
    listed = {lines_of(entry): entry for entry in answer.prices}
    assert answer.free == len(variants.keys) - len(listed)
    assert not any(variants.gains((line,)) for line in variants.keys if (line,) not in listed)
    for lines, entry in listed.items():
        optimum, depth = variants.optimum(lines), len(entry.proved_objectives)
        assert not entry.saves or variants.gains(lines)
        if optimum:
            values = list(entry.values.values())
            assert values[:depth] == pytest.approx(optimum[:depth], abs=0.0011)
            assert entry.bounds[draft.minimize[0]] <= optimum[0] + 1e-7
        if entry.stations:
            assert_shown_by_its_balance(variants, entry)
    if answer.smallest_set_status == "none":
        assert variants.least_size() is None
    if answer.smallest_set_status == "smallest":
        assert variants.least_size() == len(answer.smallest_set.rules)
