"""Method `search`: station filling from both ends of the line, and annealing."""

from itertools import islice
from math import inf

from rulelang import logic
from rulelang.constraints import Crew
from rulelang.findings import Finding
from rulelang.parser import parse_document
from rulelang.problem import Problem
from rulelang.resolve import resolve
from stationsearch.clock import Clock
from stationsearch.engine import Options, cannot_honour
from stationsearch.first_balance import offer_first_balance
from stationsearch.incumbent import Incumbent
from stationsearch.portfolio import Portfolio, Searcher


def refusals(problem: Problem) -> list[Finding]:
    if problem.objectives[0] in ("operators", "cycle"):
        return []
    crews = [crew.source for crew in problem.all(Crew) if crew.most > 1]
    return cannot_honour("search", crews, "With crews it minimises `operators` and `cycle` only.")


def run(incumbent: Incumbent, options: Options) -> None:
    offer_first_balance(incumbent, "search")
    if not incumbent.is_over:
        if not is_compiled():
            compile_kernels()
        Portfolio(incumbent, searchers(incumbent, options)).run(options.workers)


def beams_know(test: logic.Formula) -> bool:
    """Whether station filling keeps this placement test. Annealing keeps them all."""
    match test:
        case logic.Within(distance=0) | logic.Not(logic.Within(distance=0)):
            return True
    return isinstance(test, logic.At | logic.Before)


def is_compiled() -> bool:
    from stationsearch.annealing.moves import anneal
    from stationsearch.beam.branching import advance
    from stationsearch.beam.covering import weigh_every_station
    from stationsearch.kernel import is_cached

    return is_cached(advance) and is_cached(anneal) and is_cached(weigh_every_station)


def compile_kernels() -> None:
    """Compile all at once what later runs may need, by searching a line that needs it all."""
    from stationsearch.beam.covering import warm_up

    problem = resolve(parse_document("cycle 10\ntask A 6\ntask B 3\nA -> B\nB at 3", "warm-up"))
    warm_up()
    for index in (0, -1):
        incumbent = Incumbent(problem, Clock(inf))
        list(islice(searchers(incumbent, Options())[index].slices(incumbent.goal()), 3))


def searchers(incumbent: Incumbent, options: Options) -> list[Searcher]:
    """Enough to keep the workers busy, each with a seed of its own."""
    from stationsearch.annealing.searcher import Annealer
    from stationsearch.beam.pricing import Pricing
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
    if incumbent.problem.largest_crew > 1:
        return [*beams]
    annealers = [Annealer(bench, seed, repeatable=options.workers == 1) for seed in seeds]
    return [*beams, Pricing(bench, options.seed), *annealers]
