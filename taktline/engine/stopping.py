"""Why a run stopped, and the `gap` that would have stopped it sooner with as good a balance."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, inf
from numbers import Real
from typing import Any, Literal

from rulelang.findings import refusal
from rulelang.units import NUMBER, shown
from stationsearch.run.incumbent import Goal, Incumbent

StoppedBy = Literal["proof", "gap", "time-limit", "interrupt", "method", "fault"]

_LARGEST_GAP = 10**6
_LARGEST_GAP_SUGGESTED = 100
# A gap is worth suggesting if it saves so many seconds, and such a part of the run.
_LEAST_SECONDS_SAVED = 2
_LEAST_SHARE_SAVED = 0.5


@dataclass(frozen=True, slots=True)
class EarlierStop:
    """With this `gap`, the run would have reached the same values in about so many `seconds`."""

    gap: float
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Ending:
    """How a run ended. The clock has a say in this, so answers are equal without it."""

    gap: float = field(default=0.0, repr=False, compare=False)
    """The one that was asked for, in percent."""
    stopped_by: StoppedBy | None = field(default=None, repr=False, compare=False)
    """None in a row of a sweep, which several runs make."""
    last_improvement: float | None = field(default=None, repr=False, compare=False)
    """The seconds into the run at which the answer was found."""
    earlier_stop: EarlierStop | None = field(default=None, repr=False, compare=False)
    """Where most of the run brought nothing: the gap that would have saved that time."""
    outside_gap: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """The objectives that did not come within a gap that was asked for."""

    def _ending_keys(self) -> dict[str, Any]:
        """A run that a seed repeats has no time among them, so that its document repeats too."""
        if self.stopped_by is None:
            return {}
        is_cut_off = self.stopped_by in ("time-limit", "interrupt")
        return {
            "stopped_by": self.stopped_by,
            "last_improvement": self.last_improvement if is_cut_off else None,
        }


def ending_in_words(ending: Ending, option: str = "--gap {}") -> str:
    """Why a run stopped short of a proof, and when it last improved. `option` names a gap."""
    sentences = []
    if ending.stopped_by == "gap":
        within = f"every objective is within {shown(ending.gap)}% of its bound"
        sentences.append(f"Stopped on the gap: {within}.")
    elif ending.stopped_by not in ("time-limit", "interrupt"):
        return ""
    elif ending.outside_gap:
        names = " and ".join(ending.outside_gap)
        sentences.append(f"The gap of {shown(ending.gap)}% was not reached on {names}.")
    if ending.last_improvement is not None:
        sentences.append(f"The last improvement came after {ending.last_improvement:.1f} s.")
    if earlier := ending.earlier_stop:
        sentences.append(
            f"With {option.format(shown(earlier.gap))}, the run would have ended with these values "
            f"after about {max(0.1, earlier.seconds):.1f} s."
        )
    return " ".join(sentences)


def checked_gap(gap: float | str) -> Fraction:
    """In percent, exactly as written. Text may end in a percent sign."""
    if isinstance(gap, str):
        text = gap.strip().removesuffix("%").rstrip()
        if NUMBER.fullmatch(text) and float(text) <= _LARGEST_GAP:
            return Fraction(str(float(text)))
    elif isinstance(gap, Real) and not isinstance(gap, bool) and 0 <= gap <= _LARGEST_GAP:
        return Fraction(str(float(gap)))
    raise refusal("bad-value", f"{gap!r} is not a gap.", "Give it in percent, such as 2 or 0.5.")


def stopped_by(incumbent: Incumbent, interrupted: bool) -> StoppedBy:
    """To be asked as soon as the method has stopped."""
    goals = incumbent.goals()
    if incumbent.is_infeasible or all(goal.is_proved for goal in goals):
        return "proof"
    if all(map(incumbent.is_good_enough, goals)):
        return "gap"
    if interrupted:
        return "interrupt"
    return "method" if incumbent.clock.remaining else "time-limit"


def outside_gap(incumbent: Incumbent) -> tuple[str, ...]:
    goals = incumbent.goals() if incumbent.gap and incumbent.best else []
    return tuple(str(goal.objective) for goal in goals if not incumbent.is_good_enough(goal))


def earlier_stop(incumbent: Incumbent) -> EarlierStop | None:
    """None unless the smallest gap that ends the run saves much of it, and costs nothing."""
    final, elapsed = incumbent.goals(), incumbent.clock.elapsed
    widest = max(map(_gap_of, final))
    if not 0 < widest <= _LARGEST_GAP_SUGGESTED:
        return None
    step = Fraction(1, 10) if widest < 3 else Fraction(1)
    gap = step * ceil(Fraction(widest) / step)
    seconds = reached = 0.0
    for level, last in enumerate(final):
        began = max(reached, incumbent.turned_to.get(level, 0.0))
        history = (
            (time, goals[level])
            for time, goals in incumbent.history
            if len(goals) > level and goals[level].settled == last.settled
        )
        time, first = next(((t, g) for t, g in history if g.is_within(gap)), (elapsed, last))
        if first.value != last.value:
            return None
        seconds, reached = seconds + max(0.0, time - began), max(reached, time)
    is_worthwhile = elapsed - seconds >= max(_LEAST_SECONDS_SAVED, _LEAST_SHARE_SAVED * elapsed)
    return EarlierStop(float(gap), seconds) if is_worthwhile else None


def _gap_of(goal: Goal) -> float | Fraction:
    if goal.is_proved:
        return 0
    if goal.value is None or not goal.bound:
        return inf
    ratio = Fraction(goal.value) / Fraction(goal.bound)
    return 100 * ((float(ratio) ** 0.5 if goal.objective.time_power == 2 else ratio) - 1)
