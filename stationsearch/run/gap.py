"""The gap: how far a value lies above its bound, in percent of the bound."""

from fractions import Fraction

from rulelang.figures import Value

NO_GAP = Fraction(0)


def is_within(gap: Fraction, value: Value | None, bound: Value, power: int = 1) -> bool:
    """Whether the value is at most `gap` percent above the bound. Only 0 is that near to 0.

    With a `power` of 2, both are the squares of what people read, as for `smoothness`.
    """
    return value is not None and value <= bound * (1 + gap / 100) ** power
