"""Shares the time of `price` among its questions, and runs method `auto` on each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from rulelang.figures import Figures
from rulelang.problem import Problem
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from taktline.commands.price.questions import Question, prices, whole_file
from taktline.commands.price.smallest_set import SmallestSet
from taktline.commands.price.variants import WHOLE, Variants

Run = Callable[[Incumbent], None]


@dataclass(frozen=True)
class Shares:
    """Who gets the time. None of these can change a proof."""

    first_run: float = 0.4
    """The part of the time for the whole file's first objective, on which every price rests."""
    second_run: float = 0.25
    """The part of what is left for its later objectives."""
    question_seconds: float = 0.2
    """What a question has in the first pass. Each pass doubles it."""
    question_seconds_a_task: float = 0.001
    """The same on a long line, where this is more."""
    longest_first_question: float = 0.1
    """The part of the time that it may have where the whole file was slow to prove."""
    # Claims on the rest of the time, beside each other.
    whole_file: float = 2
    first_objective: float = 4
    later_objectives: float = 1
    smallest_set: float = 2


SHARES = Shares()


@dataclass
class _Job:
    """Passes of questions, each with twice the time for a question that the last one had."""

    new_pass: Callable[[float], Iterator[Question]]
    share: float
    seconds: float
    """For each question of this pass."""
    spent: float = 0
    _questions: Iterator[Question] | None = field(default=None, init=False)

    def next_question(self) -> Question | None:
        """None if a fresh pass has nothing to ask, for now."""
        if self._questions:
            if question := next(self._questions, None):
                return question
            self.seconds *= 2
        questions = self.new_pass(self.seconds)
        question = next(questions, None)
        self._questions = questions if question else None
        return question


def settle(variants: Variants, smallest: SmallestSet, run: Run, clock: Clock) -> None:
    """Until nothing is open, or the time is up."""
    depth = len(variants.problem.objectives)
    _answer(variants, Question(WHOLE, 1), run, SHARES.first_run * clock.remaining)
    quick = _first_seconds(variants, clock, 1)
    if variants.best(WHOLE) and variants.proved(WHOLE) < depth:
        _answer(variants, Question(WHOLE, depth), run, SHARES.second_run * clock.remaining)
    slow = _first_seconds(variants, clock, depth)
    jobs = [
        _Job(lambda _: prices(variants, 1), SHARES.first_objective, quick),
        _Job(smallest.questions, SHARES.smallest_set, quick),
        _Job(lambda _: prices(variants, depth), SHARES.later_objectives, slow),
        _Job(lambda _: whole_file(variants), SHARES.whole_file, 2 * clock.elapsed, clock.elapsed),
    ]
    while clock.remaining:
        for job in sorted(jobs, key=lambda job: job.spent / job.share):
            started = clock.elapsed
            if question := job.next_question():
                _answer(variants, question, run, min(job.seconds, clock.remaining))
            job.spent += clock.elapsed - started
            if question:
                break
        else:
            return


def _first_seconds(variants: Variants, clock: Clock, depth: int) -> float:
    """A variant is about as hard to prove as the whole file has just been."""
    seconds = SHARES.question_seconds_a_task * len(variants.problem.tasks)
    if variants.proved(WHOLE) >= depth:
        seconds = max(seconds, min(2 * clock.elapsed, SHARES.longest_first_question * clock.limit))
    return max(SHARES.question_seconds, seconds)


def _answer(variants: Variants, question: Question, run: Run, seconds: float) -> None:
    variant = variants.without(question.dropped)
    variant = replace(variant, objectives=variant.objectives[: question.depth])
    if question.any_gain_will_do:
        incumbent: Incumbent = _UntilGain(variant, Clock(seconds), variants)
    else:
        incumbent = Incumbent(variant, Clock(seconds))
    variants.seed(incumbent, question.dropped)
    try:
        run(incumbent)
    finally:
        # Ctrl-C keeps what this run has found, too.
        variants.learn(incumbent, question.dropped)


class _UntilGain(Incumbent):
    """A run that ends at the first balance that beats the whole file."""

    def __init__(self, variant: Problem, clock: Clock, variants: Variants) -> None:
        super().__init__(variant, clock)
        self._variants = variants

    def _keep(self, figures: Figures, method: str) -> bool:
        is_kept = super()._keep(figures, method)
        if self._variants.gain(figures.score) is not None:
            self.stop()
        return is_kept
