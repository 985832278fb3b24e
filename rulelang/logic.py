"""Conditions and placement tests over task numbers, as a `Problem` holds them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Finished:
    """True if the task is performed, and is earlier than the one whose condition this is."""

    task: int


OPEN_END = 10**13
"""The `last` of a range with no end: more than can be written."""


@dataclass(frozen=True, slots=True)
class At:
    """True if the task's station, counted from 1, is from `first` to `last`."""

    task: int
    first: int
    last: int

    def stations_ahead(self, wanted: bool) -> int:
        """The most stations that it can take, ahead of the task's, to give this the value."""
        if wanted:
            return self.first - 1
        return 0 if self.last == OPEN_END else self.last


@dataclass(frozen=True, slots=True)
class Within:
    """True if the stations differ by at most `distance`; 0 is the language's `with`."""

    task: int
    other: int
    distance: int


@dataclass(frozen=True, slots=True)
class Before:
    """True if the task is earlier in the order of work than the other."""

    task: int
    other: int


@dataclass(frozen=True, slots=True)
class RightAfter:
    """True if the task is the next one after the other in the order of work."""

    task: int
    other: int


@dataclass(frozen=True, slots=True)
class AtLast:
    """True if the task is at the line's last station."""

    task: int


@dataclass(frozen=True, slots=True)
class Alone:
    """True if no other task is at the task's station."""

    task: int


@dataclass(frozen=True, slots=True)
class Not:
    """True if the item is false."""

    item: "Formula"


@dataclass(frozen=True, slots=True)
class AllOf:
    """True if every item is."""

    items: tuple["Formula", ...]


@dataclass(frozen=True, slots=True)
class AnyOf:
    """True if at least one item is."""

    items: tuple["Formula", ...]


@dataclass(frozen=True, slots=True)
class OneOf:
    """True if exactly one item is true."""

    items: tuple["Formula", ...]


AboutOthers = RightAfter | AtLast | Alone
"""The tests whose truth depends on tasks that they do not name. Taking such a task off the line
can make one true, and never false."""
Atom = Finished | At | Within | Before | AboutOthers
Formula = Atom | Not | AllOf | AnyOf | OneOf

ALWAYS = AllOf(())
NEVER = AnyOf(())


def holds(formula: Formula, is_true: Callable[[Atom], bool]) -> bool:
    match formula:
        case Finished():
            return is_true(formula)
        case Not(item):
            return not holds(item, is_true)
        case AllOf(items):
            return all(holds(item, is_true) for item in items)
        case AnyOf(items):
            return any(holds(item, is_true) for item in items)
        case OneOf(items):
            return sum(holds(item, is_true) for item in items) == 1
    return is_true(formula)


def atoms(formula: Formula) -> Iterator[Atom]:
    match formula:
        case Finished():
            yield formula
        case Not(item):
            yield from atoms(item)
        case AllOf(items) | AnyOf(items) | OneOf(items):
            for item in items:
                yield from atoms(item)
        case _:
            yield formula


def tasks_in(formula: Formula) -> tuple[int, ...]:
    """The tasks that the formula names, each once, in the order written."""
    if isinstance(formula, Finished):
        return (formula.task,)
    named: dict[int, None] = {}
    for atom in atoms(formula):
        named[atom.task] = None
        if isinstance(atom, Within | Before | RightAfter):
            named[atom.other] = None
    return tuple(named)


def conjuncts(formula: Formula) -> Iterator[Formula]:
    """The parts that must each hold for the formula to hold."""
    if isinstance(formula, AllOf):
        for item in formula.items:
            yield from conjuncts(item)
    else:
        yield formula


def is_monotone(formula: Formula) -> bool:
    """Whether it has only `and` and `or`, so that finishing more can never make it false."""
    if isinstance(formula, Finished):
        return True
    if isinstance(formula, AllOf | AnyOf):
        return all(map(is_monotone, formula.items))
    return not isinstance(formula, Not | OneOf)


def polarities(formula: Formula, wanted: tuple[bool, ...] = (True,)) -> Iterator[tuple[Atom, bool]]:
    """Each atom with each truth value that could help to give the formula a wanted value."""
    match formula:
        case Not(item):
            yield from polarities(item, tuple(not value for value in wanted))
        case AllOf(items) | AnyOf(items) | OneOf(items):
            inner = (True, False) if isinstance(formula, OneOf) else wanted
            for item in items:
                yield from polarities(item, inner)
        case _:
            yield from ((formula, value) for value in wanted)


# ---- Making one formula from another


def substituted(formula: Formula, replacement: Callable[[Atom], Formula]) -> Formula:
    """The formula with each atom replaced."""
    match formula:
        case Not(item):
            return Not(substituted(item, replacement))
        case AllOf(items) | AnyOf(items) | OneOf(items):
            return type(formula)(tuple(substituted(item, replacement) for item in items))
    return replacement(formula)


def renumbered(formula: Formula, number: Mapping[int, int]) -> Formula:
    def atom_renumbered(atom: Atom) -> Atom:
        if isinstance(atom, Within | Before | RightAfter):
            return replace(atom, task=number[atom.task], other=number[atom.other])
        return replace(atom, task=number[atom.task])

    return substituted(formula, atom_renumbered)


def asked_of(test: AboutOthers, other: int) -> Formula:
    """What the test asks of a performed task that it does not name."""
    match test:
        case Alone(task):
            return Not(Within(task, other, 0))
        case AtLast(task):
            return AnyOf((Before(other, task), Within(task, other, 0)))
        case RightAfter(later, earlier):
            return AnyOf((Before(other, earlier), Before(later, other)))


def spelled_out(formula: Formula, performed: Iterable[int]) -> Formula:
    """The same for these performed tasks, in tests that name all that they depend on."""

    def by_pairs(atom: Atom) -> Formula:
        if not isinstance(atom, AboutOthers):
            return atom
        named = tasks_in(atom)
        own = [Before(atom.other, atom.task)] if isinstance(atom, RightAfter) else []
        parts = (*own, *(asked_of(atom, t) for t in performed if t not in named))
        # Engines find a test by its tasks, so it must name one even where there is no other.
        return AllOf(parts or (Within(atom.task, atom.task, 0),))

    return substituted(formula, by_pairs)


def constant(is_true: bool) -> Formula:
    return ALWAYS if is_true else NEVER


def simplified(formula: Formula) -> Formula:
    """The formula without nested `and`, and without constant parts where they can go."""
    match formula:
        case Not(item):
            inner = simplified(item)
            return constant(inner == NEVER) if inner in (ALWAYS, NEVER) else Not(inner)
        case OneOf(items):
            return OneOf(tuple(map(simplified, items)))
        case AllOf(items):
            return _joined(AllOf, (part for item in items for part in conjuncts(simplified(item))))
        case AnyOf(items):
            return _joined(AnyOf, map(simplified, items))
    return formula


def _joined(kind: type[AllOf | AnyOf], items: Iterable[Formula]) -> Formula:
    decisive = constant(kind is AnyOf)
    kept = tuple(item for item in items if item != kind(()))
    if decisive in kept:
        return decisive
    return kept[0] if len(kept) == 1 else kind(kept)


def optimistic(formula: Formula, wanted: bool = True) -> Formula:
    """A formula of `and` and `or` that is true wherever this one has the wanted value."""
    match formula:
        case Not(item):
            return optimistic(item, not wanted)
        case OneOf(items):
            return AnyOf(tuple(map(optimistic, items))) if wanted else ALWAYS
        case AllOf(items) | AnyOf(items):
            joined = AllOf if isinstance(formula, AllOf) == wanted else AnyOf
            return joined(tuple(optimistic(item, wanted) for item in items))
    return formula if wanted else ALWAYS
