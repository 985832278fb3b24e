"""Compiles the beam's kernels."""

from itertools import islice

from stationsearch.beam.branching import advance
from stationsearch.beam.followers import _tails
from stationsearch.beam.searcher import Beam
from stationsearch.context import SearchContext
from stationsearch.run.warm_up import compiles, tiny_run


@compiles(_tails, advance)
def warm_up_beam() -> None:
    incumbent = tiny_run("B at 3")
    list(islice(Beam(SearchContext(incumbent), 0, backward=False).slices(incumbent.goal()), 3))
