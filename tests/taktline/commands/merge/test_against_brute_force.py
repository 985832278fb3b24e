"""The definitions of the manual, read word for word over every order of a few tasks.

A table is a dict from each of its tasks to a condition: a task, or ("and" or "or", parts...).
"""

import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from rulelang import logic
from rulelang.constraints import Precedence

WORK = ("cut", "fuse", "hem", "press", "sew", "trim")
KEEPS = ("all", "majority", "any", "common")
NOTHING = ("and",)
seeds = st.integers(0, 2**32).map(random.Random)
fewer = settings(max_examples=settings().max_examples // 2)


def condition(chance, tasks, or_share):
    parts = chance.sample(tasks, min(len(tasks), chance.choice([0, 1, 1, 2])))
    while tasks[1:] and chance.random() < or_share:
        ways = [chance.sample(tasks, chance.choice([1, 1, 2])) for _ in range(chance.randint(2, 3))]
        parts.append(("or", *(("and", *way) for way in ways)))
    return ("and", *parts)


def random_tables(chance, or_share=0.3, slips=0.04, lacking=0.2):
    """They mostly follow one order, as tables of one product do."""
    order, tables = chance.sample(WORK, chance.randint(4, 6)), []
    for _ in range(chance.randint(2, 4)):
        own = list(order)
        if chance.random() < 0.3:
            place = chance.randrange(len(own) - 1)
            own[place : place + 2] = own[place + 1], own[place]
        if chance.random() < lacking:
            own.remove(chance.choice(own))
        share, table = chance.choice([0, or_share]), {}
        for place, task in enumerate(own):
            others = [t for t in own if t != task] if chance.random() < slips else own[:place]
            table[task] = condition(chance, others, share)
        tables.append(table)
    return tables


def as_problem(table, chance):
    """With ids and rows of its own, so that only the descriptions match."""
    ids = dict(zip(table, chance.sample(range(1, 10), len(table)), strict=True))

    def text(part):
        if isinstance(part, str):
            return str(ids[part])
        return f"({f' {part[0]} '.join(map(text, part[1:]))})" if part[1:] else "nothing"

    lines = [f'task {ids[task]} 1 "{task}"' for task in table]
    lines += [f"{text(needs)} -> {ids[task]}" for task, needs in table.items()]
    return taktline.parse("\n".join(chance.sample(lines, len(lines))))


def as_table(problem):
    def part(formula):
        if isinstance(formula, logic.Finished):
            return problem.tasks[formula.task].description
        return ("and" if isinstance(formula, logic.AllOf) else "or", *map(part, formula.items))

    rules = problem.all(Precedence)
    return {
        task.description: ("and", *(part(r.condition) for r in rules if r.task == number))
        for number, task in enumerate(problem.tasks)
    }


def is_true(part, done):
    if isinstance(part, str):
        return part in done
    return {"and": all, "or": any}[part[0]](is_true(each, done) for each in part[1:])


def beginnings(tasks, may_start):
    found = [()]
    for done in found:
        found += [(*done, task) for task in tasks if task not in done and may_start(task, done)]
    return found


def orders(table):
    found = beginnings(table, lambda task, done: is_true(table[task], done))
    return {order for order in found if len(order) == len(table)}


def always_before(table):
    """Only for the tasks that the table can start."""
    before = {}
    for *done, task in beginnings(table, lambda task, done: is_true(table[task], done))[1:]:
        before[task] = before.get(task, set(done)) & set(done)
    return before


def defined_orders(tables, keep):
    tasks, befores = {task for table in tables for task in table}, list(map(always_before, tables))

    def carries(votes):
        return {"all": all(votes), "majority": 2 * sum(votes) > len(votes)}.get(keep, any(votes))

    def may_start(task, done):
        voters = [(t, b[task]) for t, b in zip(tables, befores, strict=True) if task in b]
        for other in tasks.difference(done):
            frees = [other not in before for table, before in voters if other in table]
            if frees and (keep == "common" or len(frees) < len(voters)) and not carries(frees):
                return False
        allows = [is_true(table[task], done) and before <= set(done) for table, before in voters]
        return bool(voters) and (keep == "common" or carries(allows))

    return {order for order in beginnings(tasks, may_start) if len(order) == len(tasks)}


def shorter(part):
    """The condition with one part left out, in every way."""
    for place in range(1, 0 if isinstance(part, str) else len(part)):
        yield part[:place] + part[place + 1 :]
        for inner in shorter(part[place]):
            yield (*part[:place], inner, *part[place + 1 :])


def merged(tables, chance, **options):
    return taktline.merge([as_problem(table, chance) for table in tables], **options)


def in_words(merge, question):
    """The task that waits, and the condition, by descriptions."""
    tasks = "".join(f'task "{t.name}" 1 "{t.description}"\n' for t in merge.tasks)
    first = question.first if " " in question.first else f'"{question.first}"'
    table = as_table(taktline.parse(f'{tasks}{first} -> "{question.then}"'))
    return next((task, needs[1]) for task, needs in table.items() if needs[1:])


def always_holds(some_orders, task, needs):
    return all(is_true(needs, order[: order.index(task)]) for order in some_orders)


@pytest.mark.parametrize("keep", KEEPS)
@given(chance=seeds)
@fewer
def test_the_result_allows_the_defined_orders_with_nothing_to_spare(keep, chance):
    tables = random_tables(chance)
    merge, expected = merged(tables, chance, keep=keep), defined_orders(tables, keep)
    assert merge.ok == bool(expected)
    assert merge.ok == all(finding.severity != "error" for finding in merge.findings)
    if merge.ok:
        result = as_table(merge.problem)
        assert orders(result) == expected
        for task, needs in result.items():
            assert all(orders(result | {task: less}) != expected for less in shorter(needs))


@given(chance=seeds)
@fewer
def test_ids_and_the_order_of_rows_change_nothing(chance):
    tables, keep = random_tables(chance), chance.choice(KEEPS)

    def unordered(part):
        if isinstance(part, str):
            return part
        inner = [unordered(each) for each in part[1:]]
        flat = [p for i in inner for p in (i[1] if i[0] == part[0] else [i])]
        return part[0], frozenset(flat)

    def outcome(merge):
        asked = ((*in_words(merge, q), q.yes, q.no, q.kept) for q in merge.questions)
        rules = merge.ok and {t: unordered(c) for t, c in as_table(merge.problem).items()}
        codes = Counter(finding.code for finding in merge.findings if finding.code != "deadlock")
        return rules, {(task, unordered(needs), *rest) for task, needs, *rest in asked}, codes

    assert outcome(merged(tables, chance, keep=keep)) == outcome(merged(tables, chance, keep=keep))


@given(chance=seeds)
@fewer
def test_answering_as_one_table_gives_that_table(chance):
    tables, keep = random_tables(chance, lacking=0), chance.choice(KEEPS)
    problems = [as_problem(table, chance) for table in tables]
    asked = taktline.merge(problems, keep=keep)
    for label, table in zip(asked.tables, tables, strict=True):
        if not (own := orders(table)) or (keep == "common" and "'or'" in str(table)):
            continue
        answers = {
            (q.first, q.then): always_holds(own, *in_words(asked, q)) for q in asked.questions
        }
        assert [(label in q.yes, label in q.no) for q in asked.questions] == [
            (answer, not answer) for answer in answers.values()
        ]
        merge = taktline.merge(problems, keep=keep, answers=answers)
        assert orders(as_table(merge.problem)) == own
        assert merge.open_questions == ()


@given(chance=seeds)
@fewer
def test_no_question_follows_from_the_others(chance):
    """Each is a disputed arc of some table that no other arcs of that table imply."""
    tables = random_tables(chance, or_share=0, slips=0, lacking=0)
    merge, befores = merged(tables, chance), list(map(always_before, tables))
    expected = {
        (task, first)
        for before in befores
        for task, firsts in before.items()
        for first in firsts
        if not any(first in before[between] for between in firsts)
        and not all(first in other[task] for other in befores)
    }
    assert sorted(in_words(merge, question) for question in merge.questions) == sorted(expected)


@given(chance=seeds)
def test_any_answers_are_all_honoured_or_shown_as_a_conflict(chance):
    tables, keep = random_tables(chance), chance.choice(KEEPS)
    problems = [as_problem(table, chance) for table in tables]
    asked = taktline.merge(problems, keep=keep)
    answers = {(q.first, q.then): chance.choice([True, False, None]) for q in asked.questions}
    merge = taktline.merge(problems, keep=keep, answers=answers)
    assert merge.ok == all(finding.severity != "error" for finding in merge.findings)
    if merge.ok:
        allowed = orders(as_table(merge.problem))
        assert allowed
        for question in merge.questions:
            assert question.kept == always_holds(allowed, *in_words(merge, question))
            assert answers[question.first, question.then] in (None, question.kept)
