"""The value of a condition or a placement test while the line is only partly filled.

A condition's value is the time from which it is true, and a test's is `TRUE`, `OPEN` or `FALSE`.
In both, `and` takes the largest value of its items and `or` the smallest.
"""

from stationsearch.jit.kernel import Ints, inlined, inner
from stationsearch.two_sided.tables import ALL, ANY, AT, BEFORE, FINISHED, NOT, WITHIN, SidedLine

TRUE, OPEN = 0, 1
FALSE = NEVER = 2**60
_FAR = 10**13


@inner
def value_of(
    line: SidedLine, formula: int, places: Ints, ends: Ints, first_free: int, stack: Ints
) -> int:
    """A task's place is twice its station plus its side; 0 stands for `first_free` or later."""
    size = 0
    for index in range(line.formula_start[formula], line.formula_start[formula + 1]):
        kind, task = line.nodes[index, 0], line.nodes[index, 1]
        if kind == FINISHED:
            value = ends[task] if places[task] else NEVER
        elif kind < NOT:
            value = _test(line, index, places, first_free)
        else:
            size -= task
            value = _joined(kind, stack, size, size + task)
        stack[size] = value
        size += 1
    return int(stack[0])


@inlined
def _test(line: SidedLine, index: int, places: Ints, first_free: int) -> int:
    """Each test asks that a station, or the difference of two, lies in a range."""
    kind, task = line.nodes[index, 0], line.nodes[index, 1]
    low, high = places[task] // 2 or first_free, places[task] // 2 or _FAR
    least, most = line.nodes[index, 2], line.nodes[index, 3]
    if kind != AT:
        other = places[least] // 2
        low, high = low - (other or _FAR), high - (other or first_free)
        if kind == WITHIN:
            least = -most
        elif kind == BEFORE:
            least, most = -_FAR, -1
    if high < least or low > most:
        return FALSE
    return TRUE if least <= low and high <= most else OPEN


@inlined
def _joined(kind: int, stack: Ints, start: int, end: int) -> int:
    smallest, largest, trues, opens = NEVER, TRUE, 0, 0
    for index in range(start, end):
        smallest, largest = min(smallest, stack[index]), max(largest, stack[index])
        trues += stack[index] == TRUE
        opens += stack[index] == OPEN
    if kind == ALL:
        return largest
    if kind == ANY:
        return smallest
    if trues > (kind != NOT):
        return FALSE
    return OPEN if opens else TRUE if trues or kind == NOT else FALSE
