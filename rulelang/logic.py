"""Conditions and placement tests over task numbers, as a `Problem` holds them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Finished:
    """The task is performed, and is earlier in the order than the one whose condition this is."""

    task: int


@dataclass(frozen=True, slots=True)
class At:
    """The task's station, counted from 1, is from `first` to `last`."""

    task: int
    first: int
    last: int


@dataclass(frozen=True, slots=True)
class Within:
    """The stations differ by at most `distance`; 0 is the language's `with`."""

    task: int
    other: int
    distance: int


@dataclass(frozen=True, slots=True)
class Before:
    task: int
    other: int


@dataclass(frozen=True, slots=True)
class Not:
    item: "Formula"


@dataclass(frozen=True, slots=True)
class AllOf:
    items: tuple["Formula", ...]


@dataclass(frozen=True, slots=True)
class AnyOf:
    items: tuple["Formula", ...]


@dataclass(frozen=True, slots=True)
class OneOf:
    """Exactly one item is true."""

    items: tuple["Formula", ...]


Atom = Finished | At | Within | Before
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
        if isinstance(atom, Within | Before):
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
