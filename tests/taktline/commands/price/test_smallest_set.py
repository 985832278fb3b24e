from hypothesis import given
from hypothesis import strategies as st

from rulelang.checks.deadline import Deadline
from taktline.commands.price.smallest_set import hitting_set


@given(st.lists(st.integers(0, 127), max_size=9), st.integers(1, 4))
def test_a_hitting_set_is_found_just_where_there_is_one(sets, size):
    small = (picked for picked in range(128) if picked.bit_count() <= size)
    hitting = [picked for picked in small if all(picked & each for each in sets)]
    assert hitting_set(sets, size, Deadline(60)) in (hitting or [None])
