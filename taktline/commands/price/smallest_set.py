"""The fewest statements whose dropping gains on the first objective, by implicit hitting sets.

Where dropping a set gains nothing, the other statements are a *core*: any set that gains has one
of them. So a smallest set that meets every known core is the answer, or leads to one more core.
"""

from collections.abc import Iterator
from functools import reduce
from operator import and_

from rulelang.checks.deadline import Deadline
from rulelang.graph import members
from stationsearch.run.clock import Clock
from taktline.commands.price.questions import Question, halves, optimum, whether_it_gains
from taktline.commands.price.variants import WHOLE, Dropped, Variants


class SmallestSet:
    """The search, which goes on where it stopped in each new pass."""

    def __init__(self, variants: Variants, clock: Clock) -> None:
        self._variants = variants
        self._clock = clock
        self._cores: list[Dropped] = []
        self.least_size = 1
        """No set of fewer statements gains."""

    @property
    def best(self) -> Dropped | None:
        """The smallest set that is known to gain."""
        found = self._variants.least_breaking_gain()
        return found.broken if found else None

    @property
    def is_proved(self) -> bool:
        best = self.best
        return best is not None and best.bit_count() <= self.least_size

    @property
    def is_ruled_out(self) -> bool:
        """Whether even dropping every statement gains nothing."""
        return self._variants.cannot_gain(self._variants.everything)

    def questions(self, seconds: float) -> Iterator[Question]:
        """One pass. A search for a hitting set may take the `seconds` that a question has."""
        variants = self._variants
        if not variants.proved(WHOLE):
            return
        yield from whether_it_gains(variants, variants.everything)
        yield from self._shrink()
        while not (self.is_proved or self.is_ruled_out):
            candidate = self._candidate(Deadline(min(seconds, self._clock.remaining)))
            if candidate is None:
                # Asking again is what earns the next pass, with more time.
                yield Question(WHOLE, 1)
                break
            yield from whether_it_gains(variants, candidate)
            if variants.cannot_gain(candidate):
                yield from self._grow(candidate)
            elif not variants.gains(candidate):
                break
        if (best := self.best) and best.bit_count() > 1:
            yield from optimum(variants, best, len(variants.problem.objectives))

    def _shrink(self) -> Iterator[Question]:
        """Put back as many statements of the best set as can be, so that there is a good answer."""
        pending = halves(self.best or WHOLE)
        while pending and not self.is_proved:
            best = self.best or WHOLE
            if part := pending.pop() & best:
                yield from whether_it_gains(self._variants, best - part)
                pending += halves(part)

    def _grow(self, dropped: Dropped) -> Iterator[Question]:
        """Drop as many more statements as gain nothing, which leaves a small core."""
        variants = self._variants
        pending = halves(variants.everything - dropped)
        while pending and not self.is_proved:
            part = pending.pop()
            yield from whether_it_gains(variants, dropped | part)
            if variants.cannot_gain(dropped | part):
                dropped |= part
            else:
                pending += halves(part)
        self._cores.append(variants.everything - dropped)

    def _candidate(self, deadline: Deadline) -> Dropped | None:
        """A smallest set that meets every core; none if the time runs out."""
        variants = self._variants
        cores = self._cores + [variants.everything - each for each in variants.without_gain()]
        while not self.is_proved:
            found = hitting_set(cores, self.least_size, deadline)
            if found is not None or deadline.has_passed:
                return found
            self.least_size += 1
        return self.best


def hitting_set(sets: list[int], size: int, deadline: Deadline) -> int | None:
    """At most `size` members, with one of each set; none if there are none, or no time. As bits."""
    if not sets:
        return 0
    if deadline.has_passed or _count_disjoint(sets) > size:
        return None
    choices = min(sets, key=int.bit_count) if size > 1 else reduce(and_, sets)
    for member in (1 << number for number in members(choices)):
        rest = hitting_set([each for each in sets if not each & member], size - 1, deadline)
        if rest is not None:
            return member | rest
        sets = [each & ~member for each in sets]
    return None


def _count_disjoint(sets: list[int]) -> int:
    """Sets with nothing in common need a member each."""
    count = taken = 0
    for each in sorted(sets, key=int.bit_count):
        if not each & taken:
            count, taken = count + 1, taken | each
    return count
