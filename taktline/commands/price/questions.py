"""Which variants to solve, so that few runs price all the statements.

Each function here is one pass. It yields a question, and reads the answer from `Variants`.
"""

from collections.abc import Iterator
from typing import NamedTuple

from rulelang.graph import as_bits, members
from taktline.commands.price.variants import WHOLE, Dropped, Variants


class Question(NamedTuple):
    """A variant to solve for its first `depth` objectives."""

    dropped: Dropped
    depth: int
    any_gain_will_do: bool = False
    """The run may end at the first balance that beats the whole file."""


def optimum(variants: Variants, dropped: Dropped, depth: int) -> Iterator[Question]:
    if variants.proved(dropped) < depth:
        yield Question(dropped, depth)


def whether_it_gains(variants: Variants, dropped: Dropped, depth: int = 1) -> Iterator[Question]:
    if not variants.gains(dropped, depth) and variants.proved(dropped) < depth:
        yield Question(dropped, depth, any_gain_will_do=True)


def halves(statements: Dropped) -> list[Dropped]:
    """The later half first, so that a stack takes them as written; none for one statement."""
    numbers = list(members(statements))
    middle = len(numbers) // 2
    return [as_bits(numbers[:middle]), as_bits(numbers[middle:])] if middle else []


def whole_file(variants: Variants) -> Iterator[Question]:
    return optimum(variants, WHOLE, len(variants.problem.objectives))


def prices(variants: Variants, depth: int) -> Iterator[Question]:
    """Drop many statements at once. If that gains nothing, none of them does; else try halves."""
    pending = [variants.everything]
    while pending:
        alone = (1 << number for number in members(pending.pop()))
        unproved = [statement for statement in alone if variants.proved(statement) < depth]
        gaining = [statement for statement in unproved if variants.gains(statement, depth)]
        for statement in gaining:
            yield from optimum(variants, statement, depth)
        if rest := sum(unproved) - sum(gaining):
            if rest.bit_count() > 1:
                yield from whether_it_gains(variants, rest, depth)
                pending += halves(rest)
            else:
                yield from optimum(variants, rest, depth)
