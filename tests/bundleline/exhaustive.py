"""`allocate` by trying every set of pairs, with its own reading of the rules and its own shares."""

from fractions import Fraction
from itertools import combinations, product
from math import inf

import highspy
from hypothesis import strategies as st

from bundleline.floor import Floor, Operation, Operator

CLOSE = 1e-7


def optimum(floor):
    """The best value of each objective in turn, or None if there is no allocation."""
    options = [
        values
        for plan in product(*(_works(floor, operator) for operator in floor.operators))
        if (values := _values(floor, plan))
        and all(values[name] <= most * (1 + CLOSE) for name, most in floor.limits.items())
    ]
    best = []
    for name in floor.objectives if options else ():
        best.append(min(values[name] for values in options))
        most = best[-1] * (1 + floor.tolerance * (name == "takt") + CLOSE)
        options = [values for values in options if values[name] <= most]
    return best or None


def _works(floor, operator):
    for size in range(floor.most_operations + 1):
        for work in combinations(sorted(operator.ratings), size):
            types = {floor.operations[each].machine for each in work} - {None}
            if (
                len(types) <= floor.most_machines
                and (floor.reach is None or not work or max(work) - min(work) <= floor.reach)
                and not any(a in work and b in work for a, b in floor.apart)
                and all((a in work) == (b in work) for a, b in floor.together)
            ):
                yield work


def _values(floor, plan):
    pairs = [(who, each) for who, work in enumerate(plan) for each in work]
    if len({each for _, each in pairs}) < len(floor.operations):
        return None
    for machine, count in floor.owned.items():
        if len({who for who, each in pairs if floor.operations[each].machine == machine}) > count:
            return None
    takt = shortest_takt(floor, pairs)
    return takt and {
        "operators": sum(map(bool, plan)),
        "takt": takt,
        "moves": len(set(pairs) - floor.today),
        "assignments": len(pairs),
        "distance": sum(max(work) - min(work) for work in plan if work),
    }


_HIGHS = highspy.Highs()
_HIGHS.silent()
_HIGHS.setOptionValue("presolve", "off")


def shortest_takt(floor, pairs):
    _HIGHS.clearModel()
    column = {pair: number for number, pair in enumerate(pairs, 1)}
    _HIGHS.addCol(1, 0, inf, 0, [], [])
    for _ in pairs:
        _HIGHS.addCol(0, float(floor.least_share), 1, 0, [], [])

    def row(terms, least, most):
        _HIGHS.addRow(least, most, len(terms), list(terms), list(terms.values()))

    for operation in range(len(floor.operations)):
        row({column[who, each]: 1 for who, each in pairs if each == operation}, 1, 1)
    for number, operator in enumerate(floor.operators):
        times = {
            column[who, each]: float(floor.operations[each].time / operator.ratings[each])
            for who, each in pairs
            if who == number
        }
        row({0: -1} | times, -inf, 0)
        for a, b in floor.together:
            if (number, a) in column:
                row({column[number, a]: 1, column[number, b]: -1}, 0, 0)
    _HIGHS.run()
    is_solved = _HIGHS.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return _HIGHS.getObjectiveValue() if is_solved else None


@st.composite
def floors(draw):
    """Small floors with every kind of rule. Half have operators who are all alike."""
    random = draw(st.randoms(use_true_random=True))

    def sometimes(value, otherwise=None, chance=0.3):
        return value if random.random() < chance else otherwise

    count, staff = random.choice([(2, 4), (3, 3), (3, 3), (4, 2), (4, 3), (5, 2), (1, 3)])
    operations = tuple(
        Operation(str(n), Fraction(random.randint(1, 12), 4), random.choice(["a", "b", None]))
        for n in range(count)
    )
    paces = [Fraction(n, 20) for n in (10, 13, 17, 20, 22)]
    alike = sometimes(dict.fromkeys(range(count), random.choice(paces)), chance=0.5)
    operators = tuple(
        Operator(
            f"P{n}",
            alike or {each: random.choice(paces) for each in range(count) if random.random() < 0.8},
        )
        for n in range(staff)
    )
    pairs = list(combinations(range(count), 2))
    today = frozenset((random.randrange(staff), each) for each in sometimes(range(count), (), 0.4))
    even = sum(operation.time for operation in operations) / staff
    limits = {
        "takt": sometimes(even * Fraction(random.choice([4, 5, 6, 8, 12]), 4), chance=0.5),
        "operators": sometimes(staff - 1, chance=0.2),
        "moves": sometimes(random.randint(0, 2)) if today else None,
    }
    objectives = ["operators"] * bool(limits["takt"]) + ["takt"] + ["moves"] * bool(today)
    objectives += ["assignments", "distance"]
    return Floor(
        operations,
        operators,
        tuple(sometimes(random.sample(objectives, random.randint(1, 3)), objectives)),
        {name: most for name, most in limits.items() if most is not None},
        most_operations=random.choice([1, 2, 2, 3, 3, 3, 3]),
        most_machines=random.choice([1, 2, 2]),
        least_share=Fraction(random.choice([0, 5, 5, 20, 40, 60]), 100),
        reach=sometimes(random.randint(1, 2)),
        tolerance=sometimes(Fraction(random.choice([1, 10, 30]), 100), Fraction(0)),
        owned=sometimes({"a": random.randint(1, 2)}, {}),
        apart=tuple(sometimes(random.sample(pairs, min(1, len(pairs))), (), 0.25)),
        together=tuple(sometimes(random.sample(pairs, min(1, len(pairs))), (), 0.25)),
        today=today,
    )
