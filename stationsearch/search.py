"""Method `search`: station filling from both ends of the line, and annealing."""

from itertools import islice
from math import inf

from rulelang import logic
from rulelang.constraints import Crew
from rulelang.findings import Finding
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.resolve import resolve
from rulelang.support import WITH_TWO_SIDES
from rulelang.text.parser import parse_document
from stationsearch import local_search
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options, cannot_honour, unsupported
from stationsearch.run.portfolio import Portfolio, Searcher


def refusals(problem: Problem) -> list[Finding]:
    if problem.two_sided:
        return unsupported("search", WITH_TWO_SIDES, problem)
    found = unsupported("search", local_search.SUPPORT, problem)
    if found or problem.objectives[0] in (Objective.OPERATORS, Objective.CYCLE):
        return found
    crews = [crew.source for crew in problem.all(Crew) if crew.most > 1]
    return cannot_honour("search", crews, "With crews it minimises `operators` and `cycle` only.")


def run(incumbent: Incumbent, options: Options) -> None:
    offer_first_balance(incumbent, "search")
    if not incumbent.is_over:
        if not incumbent.problem.two_sided and not is_compiled():
            compile_kernels()
        Portfolio(incumbent, searchers(incumbent, options)).run(options.workers)


def beams_know(test: logic.Formula) -> bool:
    """Whether station filling keeps this placement test. Annealing keeps them all."""
    match test:
        case logic.Within(distance=0) | logic.Not(logic.Within(distance=0)):
            return True
    return isinstance(test, logic.At | logic.Before | logic.Alone)


def is_compiled() -> bool:
    from stationsearch.beam.branching import advance
    from stationsearch.beam.covering import weigh_every_station
    from stationsearch.jit.kernel import is_cached
    from stationsearch.local_search.annealing import anneal
    from stationsearch.local_search.packing import pack

    return all(map(is_cached, (advance, anneal, pack, weigh_every_station)))


def compile_kernels() -> None:
    """Compile all at once what later runs may need, by searching a line that needs it all."""
    from stationsearch.beam.covering import warm_up
    from stationsearch.local_search.search import warm_up as warm_up_local_search

    problem = resolve(parse_document("cycle 10\ntask A 6\ntask B 3\nA -> B\nB at 3", "warm-up"))
    incumbent = Incumbent(problem, Clock(inf))
    list(islice(searchers(incumbent, Options())[0].slices(incumbent.goal()), 3))
    warm_up()
    warm_up_local_search(problem)


def searchers(incumbent: Incumbent, options: Options) -> list[Searcher]:
    """Enough to keep the workers busy, each with a seed of its own."""
    if incumbent.problem.two_sided:
        from stationsearch.two_sided.searcher import sided_beams

        return sided_beams(incumbent, options)
    from stationsearch.beam.pricing import Pricing
    from stationsearch.beam.searcher import Beam
    from stationsearch.context import SearchContext
    from stationsearch.local_search.searcher import Annealer
    from stationsearch.rebalancing.searcher import Rebalancer

    context = SearchContext(incumbent)
    seeds = range(1024 * options.seed, 1024 * options.seed + options.workers)
    # Each beam may fill its memory, so there are at most four.
    beams = [
        Beam(context, s, backward=b)
        for s in seeds[: 1 + (options.workers > 3)]
        for b in (False, True)
    ]
    if incumbent.problem.largest_crew > 1:
        return [*beams]
    annealers = [Annealer(context, seed, repeatable=options.workers == 1) for seed in seeds]
    chains = [Rebalancer(incumbent, options.seed)] if incumbent.problem.today else []
    return [*beams, Pricing(context, options.seed), *annealers, *chains]
