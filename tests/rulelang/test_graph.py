from hypothesis import given
from hypothesis import strategies as st

from rulelang import graph

SIZE = 7
TASKS = range(SIZE)
arc_lists = st.lists(st.tuples(st.sampled_from(TASKS), st.sampled_from(TASKS)), max_size=10)


def closure(arcs):
    reached = set(arcs)
    for middle in TASKS:
        reached |= {(a, d) for a, b in reached for c, d in reached if b == c == middle}
    return reached


@given(arc_lists)
def test_descendants_are_the_closure(arcs):
    found = graph.descendants(SIZE, arcs)
    assert {(task, other) for task in TASKS for other in graph.members(found[task])} == closure(
        arcs
    )


@given(arc_lists)
def test_an_order_keeps_the_arcs_and_lacks_only_what_a_circle_holds_up(arcs):
    order, reached = graph.topological_order(TASKS, arcs), closure(arcs)
    assert sorted(order) == [
        t for t in TASKS if not any({(c, c), (c, t)} <= reached for c in TASKS)
    ]
    assert all(order.index(a) < order.index(b) for a, b in arcs if b in order)


@given(arc_lists)
def test_groups_are_what_pairs_join(pairs):
    joined = closure(pairs + [pair[::-1] for pair in pairs])
    groups = graph.connected_groups(pairs)
    assert sorted((a, b) for group in groups for a in group for b in group) == sorted(joined)
