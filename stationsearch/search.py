"""Method `search`: station filling from both ends of the line, and annealing."""

from rulelang import logic
from rulelang.constraints import Crew
from rulelang.findings import Finding
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.support import WITH_TWO_SIDES
from stationsearch import local_search
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options, cannot_honour, unsupported
from stationsearch.run.portfolio import Portfolio, Searcher
from stationsearch.run.warm_up import WarmUp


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
        Portfolio(incumbent, searchers(incumbent, options)).run(options.workers)


def beams_know(test: logic.Formula) -> bool:
    """Whether station filling keeps this placement test. Annealing keeps them all."""
    match test:
        case logic.Within(distance=0) | logic.Not(logic.Within(distance=0)):
            return True
    return isinstance(test, logic.At | logic.Before | logic.Alone)


def all_warm_ups() -> list[WarmUp]:
    """Those of every searcher, the most used first."""
    from stationsearch.beam.covering import warm_up_covering
    from stationsearch.beam.followers import warm_up_tails
    from stationsearch.beam.plain.searcher import warm_up_plain_beam
    from stationsearch.beam.searcher import warm_up_beam
    from stationsearch.local_search.search import warm_up_annealing, warm_up_packing
    from stationsearch.station_costs.searcher import warm_up_costs
    from stationsearch.two_sided.searcher import warm_up_sided_beam

    beams = [warm_up_tails, warm_up_beam, warm_up_plain_beam]
    others = [warm_up_annealing, warm_up_packing, warm_up_covering]
    return [*beams, *others, warm_up_costs, warm_up_sided_beam]


def searchers(incumbent: Incumbent, options: Options) -> list[Searcher]:
    """Enough to keep the workers busy, each with a seed of its own."""
    if incumbent.problem.two_sided:
        from stationsearch.two_sided.searcher import sided_beams

        return sided_beams(incumbent, options)
    from stationsearch.beam.plain.searcher import PlainBeam
    from stationsearch.beam.pricing import Pricing
    from stationsearch.beam.searcher import Beam
    from stationsearch.context import SearchContext
    from stationsearch.local_search.searcher import Annealer
    from stationsearch.rebalancing.searcher import Rebalancer
    from stationsearch.station_costs.searcher import cost_searchers

    context = SearchContext(incumbent)
    seeds = range(1024 * options.seed, 1024 * options.seed + options.workers)
    # Each beam may fill its memory, so there are at most four.
    beams = [
        Beam(context, s, backward=b)
        for s in seeds[: 1 + (options.workers > 3)]
        for b in (False, True)
    ]
    if PlainBeam.suits(context):
        beams = [PlainBeam(context, seed) for seed in seeds[:4]]
    costs = cost_searchers(context, seeds)
    if incumbent.problem.largest_crew > 1:
        return [*beams, *costs]
    annealers = [Annealer(context, seed, repeatable=options.workers == 1) for seed in seeds]
    chains = [Rebalancer(incumbent, options.seed)] if incumbent.problem.today else []
    return [*beams, Pricing(context, options.seed), *annealers, *chains, *costs]
