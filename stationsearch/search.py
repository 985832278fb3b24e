"""Method `search`: station filling from both ends of the line, and annealing."""

from rulelang.constraints import Crew
from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch.engine import Options, cannot_honour
from stationsearch.first_balance import offer_first_balance
from stationsearch.incumbent import Incumbent
from stationsearch.portfolio import Portfolio, Searcher


def refusals(problem: Problem) -> list[Finding]:
    crews = [crew.source for crew in problem.all(Crew) if crew.most > 1]
    return cannot_honour("search", crews, "It puts one operator at each station.")


def run(incumbent: Incumbent, options: Options) -> None:
    offer_first_balance(incumbent, "search")
    if not incumbent.is_over:
        Portfolio(incumbent, searchers(incumbent, options)).run(options.workers)


def searchers(incumbent: Incumbent, options: Options) -> list[Searcher]:
    """Enough to keep the workers busy, each with a seed of its own."""
    from stationsearch.annealing.searcher import Annealer
    from stationsearch.beam.searcher import Beam
    from stationsearch.workbench import Workbench

    bench = Workbench(incumbent)
    seeds = range(1024 * options.seed, 1024 * options.seed + options.workers)
    # Each beam may fill its memory, so there are at most four.
    beams = [
        Beam(bench, s, backward=b)
        for s in seeds[: 1 + (options.workers > 3)]
        for b in (False, True)
    ]
    return [*beams, *(Annealer(bench, seed, repeatable=options.workers == 1) for seed in seeds)]
