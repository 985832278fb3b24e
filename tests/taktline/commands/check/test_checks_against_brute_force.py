"""`check`, `--fix`, `diff` and `verify` on small random rule bases, against trying everything."""

import copy
import random
import re
from dataclasses import replace
from itertools import combinations, islice, permutations, product

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import taktline
from cpmodel.explain.oracle import ask
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.constraints import Choice
from rulelang.text import syntax
from rulelang.text.parser import parse_document
from rulelang.text.printer import body_text
from rulelang.verifier import is_valid
from taktline.engine.explaining import explain_infeasible, quick_findings
from tests.brute_force import (
    EVERYTHING,
    FACTORY_RULES,
    NEWER_RULES,
    Copy,
    all_but,
    copies,
    names_in,
    pair_tests,
    random_balance,
    random_draft,
)

ADDED = NEWER_RULES + FACTORY_RULES
FIRST = all_but(*ADDED)
# With few other kinds beside them, the added ones decide more often.
MOSTLY_ADDED = ("and", "zoning", "prefer", "machines", "crew", *ADDED)
RULE_LISTS = ("precedence", "takes", "choices", "placements", "preferences")
SETTINGS = {
    "cycle": {"cycle": None, "when_needed": False},
    "stations": {"stations": None},
    "operators": {"operators": None},
    "machines per station": {"machines": None},
    "strain per station": {"strain": None},
    "operators per station": {"when_needed": False},
    "confidence": {"confidence": None},
    "parallel lines": {"parallel": False},
    "moves": {"moves": None},
    "peak": {"peak": None, "peak_percent": None},
}
# Dropping one of these rules never forbids a balance.
MONOTONE = tuple(kind for kind in EVERYTHING if kind not in ("routes", "takes"))
TESTS = {
    syntax.With: "with",
    syntax.Before: "before",
    syntax.RightAfter: "right after",
    syntax.AtLast: "at last",
    syntax.Alone: "alone",
}
CUTS = ("redundant-rule", "useless-alternative", "redundant-after-fix")
LIMIT = re.compile(
    r"(cycle|peak|stations|operators|moves|own|(machines|strain) per station) [\d.]+.*"
)
FORBIDS_NOTHING = ("task", "group", "efficiency", "handwork", "today", "minimize", "models")
over_kinds = pytest.mark.parametrize("kinds", [EVERYTHING, MOSTLY_ADDED], ids=["all", "added"])
fewer_examples = settings(max_examples=settings().max_examples // 5)
half_as_many = settings(max_examples=settings().max_examples // 2)
seeds = st.integers(0, 2**32).map(random.Random)


def rules_by_line(draft):
    entries = [
        (name, index)
        for name in RULE_LISTS
        for index, rule in enumerate(getattr(draft, name))
        if not isinstance(rule, Copy)
    ]
    entries += [None] * len(draft.groups)
    entries += [("with_groups", index) for index in range(len(draft.with_groups))]
    return {line: entry for line, entry in enumerate(entries, len(draft.times) + 1) if entry}


def lines_of_order(draft):
    """Those of the precedence rules and the choices."""
    text = draft.text.splitlines()
    return {
        line
        for line, (kind, _) in rules_by_line(draft).items()
        if kind in ("precedence", "choices")
        or (kind == "with_groups" and text[line - 1][:3] == "if ")
    }


def all_lines(draft):
    lines = enumerate(draft.text.splitlines(), 1)
    return {line for line, text in lines if not text.startswith(FORBIDS_NOTHING)}


def without(draft, lines):
    rules, text = rules_by_line(draft), draft.text.splitlines()
    dropped, changes = {rules[line] for line in lines if line in rules}, {"own": dict(draft.own)}
    for stated in (text[line - 1] for line in set(lines) - rules.keys()):
        if stated.startswith("own"):
            del changes["own"][stated.split()[-1]]
        else:
            changes |= SETTINGS[max(filter(stated.startswith, SETTINGS), key=len)]
    for name in (*RULE_LISTS, "with_groups"):
        changes[name] = [r for i, r in enumerate(getattr(draft, name)) if (name, i) not in dropped]
    return with_copies(replace(draft, **changes))


def with_copies(draft):
    """The draft with the copies of just those rules with groups that it now has."""
    lists = {n: [r for r in getattr(draft, n) if not isinstance(r, Copy)] for n in RULE_LISTS}
    for statement in parse_document("\n".join(draft.with_groups), "groups").statements:
        name, rule = entry_of(statement.body)
        if name == "precedence":
            lists[name] += [Copy(each[1:]) for each in copies(("if", *rule), draft.groups)]
        elif name == "preferences":
            lists[name] += [Copy((each, rule[1])) for each in copies(rule[0], draft.groups)]
        else:
            lists[name] += map(Copy, copies(rule, draft.groups))
    return replace(draft, **lists)


def has_group(text):
    return bool(re.search(r"\b[PQ]\b", text))


def is_feasible(draft):
    if next(draft.balances(), None):
        return True
    if draft.stations or not re.search("'at'|'within'", str(draft.placements)):
        return False
    # Empty stations are tried only under a limit. A longer line is judged where one is offered.
    if offered := ask(taktline.parse(draft.text), Deadline(60)).balance:
        stations = [["ABCDEFGH"[task] for task in s.tasks] for s in offered.stations]
        return draft.values(stations, [s.operators for s in offered.stations]) is not None
    return bool(next(replace(draft, stations=5).balances(), None))


def meaning(draft):
    """Each balance that some cycle allows, with its times and its unmet weight."""
    free = replace(draft, cycle=None, peak=None, crew=1, when_needed=False, confidence=None)
    times = {order: tuple(taken.items()) for order, taken in free.orders()}
    return {
        (stations, times[sum(stations, ())], values["preferences"])
        for stations, _, values in free.balances()
    }


def lines_of(finding):
    return [location.line for location in finding.locations]


def errors_of(findings):
    return [finding for finding in findings if finding.severity == "error"]


def crowded(chance, kinds=EVERYTHING, most_tasks=4):
    """A draft with the rules of a second one as well, so that rules clash and repeat more often."""
    draft = random_draft(chance, kinds, most_tasks=most_tasks)
    while len((more := random_draft(chance, kinds, most_tasks=most_tasks)).times) > len(
        draft.times
    ):
        pass
    for name in RULE_LISTS:
        getattr(draft, name).extend(r for r in getattr(more, name) if chance.random() < 0.7)
    draft.stations = min(draft.stations or more.stations or 0, 4) or None
    draft.groups = draft.groups or more.groups
    draft.with_groups = list(filter(has_group, draft.with_groups + more.with_groups))
    return with_copies(draft)


@over_kinds
@fewer_examples
@given(seeds)
def test_an_error_is_reported_exactly_where_no_balance_exists(kinds, chance):
    draft = crowded(chance, kinds)
    problem, feasible = taktline.parse(draft.text), is_feasible(draft)
    report = taktline.check(problem, time_limit=60)
    assert (report.complete, report.feasible, report.ok) == (True, feasible, feasible), draft
    if feasible:
        assert not errors_of(quick_findings(problem))
        routes = [f for f in report.findings if f.code == "dead-route"]
        performed = {frozenset(sum(stations, ())) for stations, _, _ in draft.balances()}
        assert {(lines_of(f)[0], frozenset(f.tasks)) for f in routes} == {
            (choice.source.location.line, frozenset(problem.names(route)))
            for choice in problem.all(Choice)
            for route in choice.routes
            if all(
                set(problem.names(route)) != p & set(problem.names(choice.tasks)) for p in performed
            )
        }
    else:
        assert set(explain_infeasible(problem, 60)) == set(errors_of(report.findings))
    for finding in errors_of(report.findings):
        if finding.code == "conflict" and not draft.takes:
            conflict = without(draft, all_lines(draft) - set(lines_of(finding)))
            assert not is_feasible(conflict), draft
            # The members that it names are enough for the conflict.
            is_named = set(finding.tasks).issuperset
            tests = [test for rule in conflict.placements for test in pair_tests(rule)]
            conflict.placements = [test for test in tests if is_named(names_in(test))]
            conflict.precedence = [r for r in conflict.precedence if is_named(names_in(("if", *r)))]
            assert not is_feasible(conflict), draft


@pytest.mark.parametrize("kinds", [MONOTONE, MOSTLY_ADDED], ids=["all", "added"])
@fewer_examples
@given(seeds)
def test_each_conflict_is_minimal_and_its_repair_is_smallest(kinds, chance):
    for _ in range(20):
        if not is_feasible(draft := crowded(chance, kinds)):
            break
    errors = errors_of(taktline.check(taktline.parse(draft.text), time_limit=60).findings)
    for finding in errors:
        if finding.code != "task-too-long":
            others = all_lines(draft) - set(lines_of(finding))
            assert not is_feasible(without(draft, others)), draft
            for line in lines_of(finding) if finding.code == "conflict" else ():
                assert is_feasible(without(draft, others | {line})), draft
    if errors and all(finding.code == "conflict" for finding in errors):
        repair = {lines_of(finding)[0] for finding in errors}
        assert is_feasible(without(draft, repair)), draft
        text = draft.text.splitlines()
        arcs = lines_of_order(draft)
        limits = {line for line in all_lines(draft) if LIMIT.fullmatch(text[line - 1])}
        for finding in errors:
            assert lines_of(finding)[0] not in arcs or limits.isdisjoint(lines_of(finding)), draft
        # Only a repair that drops precedence in place of a limit may be smaller.
        has_limit = any(limits.intersection(lines_of(finding)) for finding in errors)
        for fewer in combinations(
            all_lines(draft) - (arcs if has_limit else set()), len(repair) - 1
        ):
            assert not is_feasible(without(draft, fewer)), draft


def cut_down(node):
    """Each way to take one item out of an `and` or an `or` that is under no `not` or `xor`."""
    if not isinstance(node, str) and node[0] in ("and", "or"):
        for place in range(1, len(node)):
            rest = node[:place] + node[place + 1 :]
            yield rest[1] if len(rest) == 2 else rest
            for smaller in cut_down(node[place]):
                yield (*node[:place], smaller, *node[place + 1 :])


def orders_of(draft):
    """What precedence and choices alone allow."""
    return {order for order, _ in draft.orders()}


def has_a_part_for_fix(draft):
    """Precedence and choices are judged by themselves, and other rules with all the rest."""
    draft, of_order, others = replace(draft, moves=None), [], []
    for line in rules_by_line(draft):
        (of_order if line in lines_of_order(draft) else others).append(without(draft, [line]))
    for index, (condition, task) in enumerate(draft.precedence):
        if isinstance(draft.precedence[index], Copy):
            continue
        for rest in cut_down(condition):
            of_order.append(copy.deepcopy(draft))
            of_order[-1].precedence[index] = (rest, task)
    return orders_of(draft) in map(orders_of, of_order) or meaning(draft) in map(meaning, others)


@pytest.mark.parametrize(
    "kinds", [("and", "or", "zoning", "at"), ("and", "or", "routes"), EVERYTHING]
)
@half_as_many
@given(seeds)
def test_fix_keeps_the_orders_whatever_becomes_of_the_line_or_of_a_faulty_rule(
    tmp_path_factory, kinds, chance
):
    draft = crowded(chance, kinds)
    path = tmp_path_factory.getbasetemp() / "fixed.rules"
    report = taktline.check(taktline.parse(draft.text), time_limit=60)
    report.write_fixed(path)
    fixed, rules = as_draft(taktline.load(path), draft), rules_by_line(draft)
    assert orders_of(fixed) == orders_of(draft), draft

    faults = [f for f in report.findings if f.severity == "error" or f.code == "dead-route"]
    for line in {line for fault in faults for line in lines_of(fault)} & rules.keys():
        kind, index = rules[line]
        mended = copy.deepcopy(fixed)
        getattr(mended, kind).remove(getattr(as_draft(report.problem, draft), kind)[index])
        assert orders_of(with_copies(mended)) == orders_of(without(draft, [line])), draft

    if performed := {task for stations, _, _ in draft.balances() for task in sum(stations, ())}:
        for condition, task in draft.precedence:
            if not performed >= {task, *names_in(condition)}:
                assert (condition, task) in fixed.precedence, draft
    dead = [finding for finding in quick_findings(report.problem) if finding.code == "dead-route"]
    assert not report.ok or set(dead) <= set(report.findings), draft


@half_as_many
@given(seeds)
def test_a_loose_end_can_be_left_until_after_the_end(chance):
    draft = crowded(chance, ("and", "or", "routes", "placement"), most_tasks=5)
    *others, end = draft.times
    awaited = [("or", *others[:2]) if others[1:] else others[0], *others[1:]]
    draft.precedence += [(condition, end) for condition in awaited]
    for finding in taktline.check(taktline.parse(draft.text), time_limit=60).findings:
        if finding.code == "loose-end":
            *loose, last = finding.tasks
            orders = {sum(stations, ()) for stations, _, _ in meaning(draft)}
            for task in loose:
                assert any(order.index(task) > order.index(last) for order in orders), draft


@pytest.mark.parametrize(
    "kinds", [("and", "or"), ("and", "or", "zoning", "routes"), EVERYTHING, MOSTLY_ADDED]
)
@fewer_examples
@given(seeds)
def test_fix_keeps_exactly_the_valid_balances_and_leaves_nothing_redundant(
    tmp_path_factory, kinds, chance
):
    draft = crowded(chance, kinds, most_tasks=5 if len(kinds) == 2 else 4)
    if kinds == ("and", "or"):
        draft.stations, draft.cycle = 1, None  # Only the order counts, so one cutting is enough.
    if not (whole := meaning(draft)):
        return
    path = tmp_path_factory.getbasetemp() / "fixed.rules"
    report = taktline.check(taktline.parse(draft.text), time_limit=60)
    report.write_fixed(path)
    fixed = as_draft(taktline.load(path), draft)
    assert meaning(fixed) == whole, draft
    if report.ok and all(finding.code != "dead-route" for finding in report.findings):
        is_told = any("says nothing" in finding.message for finding in report.findings)
        assert is_told or not has_a_part_for_fix(fixed), draft
        again = taktline.check(path, time_limit=60)
        assert not [finding for finding in again.findings if finding.code in CUTS], draft

    for finding in report.findings:
        if finding.code == "redundant-rule" and not finding.message.startswith("In "):
            line, *reasons = lines_of(finding)
            if not (draft.takes or draft.choices):
                assert meaning(without(draft, [line])) == whole, draft
                others = rules_by_line(draft).keys() - {line, *reasons}
                assert meaning(without(draft, others)) == meaning(without(draft, {*others, line}))


@half_as_many
@given(seeds)
def test_fix_of_lists_chains_and_choices_keeps_the_orders(tmp_path_factory, chance):
    def group(names, words):
        picked = chance.sample(names, chance.randint(1, min(2, len(names))))
        return f"({f' {chance.choice(words)} '.join(picked)})"

    def statement():
        names, cut = list("ABCDE"), chance.randint(1, 3)
        if chance.random() < 0.15:
            chance.shuffle(names)
        first = group(names[:cut], ["and", "or"])
        rest = group(names[cut + 1 :], ["and", "and", "and", "xor"])
        return chance.choice([f"{first} -> {names[cut]} -> {rest}", f"if {first} then {rest}"])

    def orders(problem):
        every = (order for size in range(1, 6) for order in permutations(range(5), size))
        return {order for order in every if is_valid(problem, Balance.of([order]))}

    text = "\n".join([*(f"task {n} 1" for n in "ABCDE"), *(statement() for _ in range(4))])
    problem, path = taktline.parse(text), tmp_path_factory.getbasetemp() / "fixed.rules"
    taktline.check(problem, time_limit=60).write_fixed(path)
    assert orders(taktline.load(path)) == orders(problem), text
    again = taktline.check(path, time_limit=60)
    assert not (again.ok and [f for f in again.findings if f.code in CUTS]), text


def node_of(expression):
    match expression:
        case syntax.Name(text):
            return text
        case syntax.Nothing():
            return "nothing"
        case syntax.Not(item):
            return ("not", node_of(item))
        case syntax.Group(word, items):
            return (word, *map(node_of, items))
        case syntax.IfThen(condition, consequence):
            return ("if", node_of(condition), node_of(consequence))
        case syntax.At(task, first, last):
            return ("at", task.text, first, last or 0)
        case syntax.Within(task, distance, other):
            return ("within", task.text, distance, other.text)
        case syntax.Zoning(kind, tasks):
            return (kind, *map(node_of, tasks))
    return (TESTS[type(expression)], *map(node_of, syntax.names_in(expression)))


def entry_of(rule):
    """The list of a draft that a rule of the syntax tree belongs in, and its form there."""
    match rule:
        case syntax.IfThen(condition, syntax.Name(task)):
            return "precedence", (node_of(condition), task)
        case syntax.Takes(condition, task, time):
            return "takes", (node_of(condition), task.text, int(time.amount))
        case syntax.Choose(routes):
            return "choices", node_of(routes)
        case syntax.Prefer(wish, weight):
            return "preferences", (node_of(wish), int(weight.amount))
    return "placements", node_of(rule)


def as_draft(problem, like):
    """The rules of a problem, read off its syntax tree, with the tasks and settings of `like`."""
    draft = replace(like, with_groups=[], **{name: [] for name in RULE_LISTS})
    for statement in (s for s in problem.syntax.statements if isinstance(s.body, syntax.Rule)):
        text = body_text(statement.body)
        name, rule = ("with_groups", text) if has_group(text) else entry_of(statement.body)
        getattr(draft, name).append(rule)
    return with_copies(draft)


def without_groups(draft):
    """The same, with each copy as a rule of its own."""
    lists = {name: list(map(tuple, getattr(draft, name))) for name in RULE_LISTS}
    lists["placements"] = [rule for rule in lists["placements"] if pair_tests(rule)]
    lists["preferences"] = [entry for entry in lists["preferences"] if pair_tests(entry[0])]
    return replace(draft, groups={}, with_groups=[], **lists)


@pytest.mark.parametrize("kinds", [FIRST, EVERYTHING, MOSTLY_ADDED], ids=["first", "all", "added"])
@fewer_examples
@given(seeds)
@example(random.Random(42118779))  # The solver's balance for it began with empty stations.
def test_diff_is_silent_exactly_where_the_meaning_is_equal(kinds, chance):
    draft = crowded(chance, kinds)
    lines = list(rules_by_line(draft))
    first, second = (
        without(draft, chance.sample(lines, min(len(lines), chance.randint(0, 1)))) for _ in "ab"
    )
    chance.shuffle(second.precedence)
    chance.shuffle(second.takes)
    if draft.groups and chance.random() < 0.5:
        second = without_groups(second)
    problems = [taktline.parse(d.text, file=name) for d, name in ((first, "a"), (second, "b"))]
    difference = taktline.diff(*problems, time_limit=60)
    meanings = {"a": meaning(first), "b": meaning(second)}
    assert difference.equal == (meanings["a"] == meanings["b"]), (first, second)
    for finding in errors_of(difference.findings):
        shown = {entry for entry in meanings[finding.allowed_by] if entry[0] == finding.example}
        assert shown
        assert not shown & meanings["b" if finding.allowed_by == "a" else "a"]


@fewer_examples
@given(seeds)
def test_diff_never_calls_other_settings_equal_where_they_change_a_balance(chance):
    first = random_draft(chance, MOSTLY_ADDED, most_tasks=4)
    changes = [
        {"handwork": None if first.handwork else "m3"},
        {"own": first.own | {"m1": first.own.get("m1", 0) + 1}},
        {"own": {}},
        {"efficiency": 50, "cycle": first.cycle and first.cycle * 50 / (first.efficiency or 100)},
        *[{"moves": (first.moves or 0) + 1}, {"today": [list(first.times)]}] * bool(first.today),
    ]
    balances = list(first.balances())
    for second in (replace(first, **change) for change in changes):
        difference = taktline.diff(taktline.parse(first.text), taktline.parse(second.text))
        assert len(errors_of(difference.findings)) <= 2, (first, second)
        if difference.equal:
            assert list(second.balances()) == balances, (first, second)
        else:
            assert first != second


@pytest.mark.parametrize("kinds", [EVERYTHING, (*MOSTLY_ADDED, "takes")], ids=["all", "added"])
@half_as_many
@given(seeds)
def test_verify_accepts_exactly_the_valid_balances(tmp_path_factory, kinds, chance):
    draft = random_draft(chance, kinds)
    problem = taktline.parse(draft.text)
    path = tmp_path_factory.getbasetemp() / "line.csv"
    valid = [(stations, crews) for stations, crews, _ in islice(draft.balances(), 300)]
    samples = chance.sample(valid, min(3, len(valid)))
    for stations, crews in samples + [random_balance(chance, draft) for _ in range(4)]:
        given = [{"tasks": s, "operators": n} for s, n in zip(stations, crews, strict=True)]
        verification = taktline.verify(problem, {"stations": given})
        assert verification.valid == (draft.values(stations, crews) is not None)
        assert verification.valid != bool(errors_of(verification.findings))

        has_crews = chance.random() < 0.5
        rows = [
            f"{task},{number},{crew if has_crews else ''}\n"
            for number, (tasks, crew) in enumerate(zip(stations, crews, strict=True), 1)
            for task in tasks or [""]
        ]
        chance.shuffle(rows)
        path.write_text("Task,Station,Operators\n" + "".join(rows))
        staffings = [crews] if has_crews else product(range(1, draft.crew + 1), repeat=len(crews))
        ways = product(product(*map(permutations, stations)), staffings)
        works = any(draft.values(order, staffing) is not None for order, staffing in ways)
        assert taktline.verify(problem, path).valid == works, rows
