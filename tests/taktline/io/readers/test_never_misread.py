"""A known line, written down in many ways, is read exactly or refused."""

import random
from collections import Counter
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from taktline.io.readers.sheets import column_letters
from tests.table_files import delimited, needs, times, write_table

ALPHABETS = ["bcfgjkqvwxz", "бгджзклмнп", "กขคงจฉชซ", "αβγδζθλξ"]
NO_WORK = ["Wait time", "Idle time (s)", "Setup time", "LeadTime", "Cumulative time"]
SUMS = ["none", "last", "first", "heads", "closers", "heads and last", "closers and last"]


def word(chance):
    return "".join(chance.choices(chance.choice(ALPHABETS), k=chance.randint(5, 9)))


def with_sums(chance, amounts, sums):
    """Each row as its time, and whether it is a task."""
    cuts = [0]
    while len(amounts) - cuts[-1] >= 4 and (len(cuts) == 1 or chance.random() < 0.8):
        cuts.append(chance.randint(cuts[-1] + 2, len(amounts) - 2))
    rows = [(sum(amounts), False)] * (sums == "first")
    for start, end in pairwise([*cuts, len(amounts)]):
        own = [(sum(amounts[start:end]), False)]
        tasks = [(amount, True) for amount in amounts[start:end]]
        rows += own * ("heads" in sums) + tasks + own * ("closers" in sums)
    return rows + [(sum(amounts), False)] * ("last" in sums)


def written(chance):
    """The rows of a file, the options that its writer would give, its times and its arcs."""
    amounts = [chance.randint(1, chance.choice([9, 60, 400])) for _ in range(chance.randint(4, 14))]
    scale, sums = chance.choice([1, 100]), chance.choice(SUMS)
    prefix = chance.choice(["", "OP", None])
    sum_ids = chance.choice(["blank", "label", "like the tasks'"])
    has_ids, has_arcs = chance.random() < 0.8, chance.random() < 0.5
    has_arcs &= has_ids
    records, ids, arcs = [], [], set()
    for number, (amount, is_task) in enumerate(with_sums(chance, amounts, sums), 1):
        name, earlier = column_letters(number) if prefix is None else f"{prefix}{number}", ""
        if not is_task and sum_ids != "like the tasks'":
            name = word(chance) * (sum_ids == "label")
        if is_task and ids:
            before = chance.randrange(len(ids)) if has_arcs else len(ids) - 1
            arcs.add((before, len(ids)))
            earlier = ids[before]
        ids += [name] * is_task
        decoy = chance.randint(1, 99) if is_task or chance.random() < 0.5 else ""
        label = f"{word(chance)} {word(chance)}"
        records.append([name, label, f"{amount / scale:g}", earlier, decoy])

    known = {0: "No", 1: "Description", 2: "Time", 3: "Predecessors", 4: chance.choice(NO_WORK)}
    order = [1, 2] + [3] * has_arcs + [4] * (chance.random() < 0.6)
    order = [0] * has_ids + chance.sample(order, len(order))
    header = chance.choice(["known", "known", "unknown", "none"])
    is_across = chance.random() < 0.3
    labels = known if header == "known" else {column: word(chance) for column in known}
    rows = [[each[column] for column in order] for each in [labels] * (header != "none") + records]

    def handle(column):
        place = order.index(column) + 1
        if header == "unknown" and chance.random() < 0.5:
            return labels[column]
        return str(place) if is_across else column_letters(place)

    roles = {} if header == "known" else {"time": 2} | ({"predecessors": 3} if has_arcs else {})
    options = {"columns": {role: handle(c) for role, c in roles.items()}, "in_order": not has_arcs}
    kinds = {"across" if is_across else "down", f"header {header}", f"sums {sums}"}
    kinds |= {"decoy"} if 4 in order else set()
    rows = list(zip(*rows, strict=True)) if is_across else rows
    return rows, options, ([amount / scale for amount in amounts], arcs), kinds


def line_of(problem):
    names = list(times(problem))
    arcs = {(names.index(one), names.index(later)) for later, one in needs(problem).items()}
    return list(times(problem).values()), arcs


def outcome(chance, folder):
    """Whether the table is `read` or `refused`, and what kinds of table it is."""
    rows, options, line, kinds = written(chance)
    file = write_table(folder / "line.csv", delimited(rows, chance.choice(",;\t")))
    try:
        assert line_of(taktline.load(file, **options)) == line, (rows, options)
    except taktline.InputError as fault:
        assert all(finding.locations and finding.hint for finding in fault.findings)  # noqa: PT017
        return "refused", kinds
    return "read", kinds


def test_a_table_is_read_exactly_or_refused(tmp_path):
    counts = Counter()

    @settings(max_examples=4 * settings().max_examples)
    @given(st.integers(0, 2**32))
    def check(seed):
        result, kinds = outcome(random.Random(seed), tmp_path)
        counts.update((kind, result) for kind in kinds)

    check()
    # Refusing everything must not pass, nor refusing every table of one kind.
    assert counts["sums none", "read"] > 9 * counts["sums none", "refused"]
    kinds = ["across", "down", "decoy", "header known", "header unknown", "header none"]
    assert all(counts[kind, "read"] > counts[kind, "refused"] / 8 for kind in kinds), counts
