"""Method `mip`: the same formulation as an integer program, solved by SCIP."""

from contextlib import suppress
from math import inf

from ortools.linear_solver import linear_solver_pb2, pywraplp  # type: ignore[import-untyped]

from cpmodel.builder import Builder, TooLargeError
from cpmodel.linear import linearized, not_linear
from cpmodel.model import LineModel
from cpmodel.optimise import optimise
from cpmodel.solver import Listener, Outcome, whole_bound
from cpmodel.style import Style
from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import EngineError, Incumbent
from stationsearch.run.method import Options
from stationsearch.run.watching import watched

_LONGEST_SECONDS = 1e9


def refusals(problem: Problem) -> list[Finding]:
    return not_linear(problem, "Method `mip`", "Use `--method auto`, which honours every rule.")


def run(incumbent: Incumbent, options: Options) -> None:
    offer_first_balance(incumbent, "mip")
    with suppress(TooLargeError):
        while not incumbent.is_over:
            optimise(incumbent, _Scip(incumbent.clock, options.seed), "mip")


class _Scip:
    """SCIP: of the MIP solvers in OR-Tools, the one that can be interrupted.

    MathOpt would report solutions as they come, but makes SCIP write errors to the terminal.
    """

    # Finer times are rounded down, which keeps a step far above SCIP's tolerances.
    style = Style(finest=2**16, is_linear=True)

    def __init__(self, clock: Clock, seed: int) -> None:
        self._clock = clock
        self._seed = seed

    def solve(self, model: LineModel, listener: Listener) -> Outcome:
        scip = pywraplp.Solver.CreateSolver("SCIP")
        if fault := scip.LoadModelFromProto(_proto(model.builder)):
            raise EngineError(f"SCIP turns the model down: {fault}")
        model.builder.check()
        seconds = min(self._clock.remaining, _LONGEST_SECONDS)
        scip.SetSolverSpecificParametersAsString(
            f"misc/catchctrlc = FALSE\nlimits/gap = 0\nlimits/time = {seconds:.3f}\n"
            f"randomization/randomseedshift = {self._seed % 2**30}\n"
        )
        with watched(listener.should_stop, scip.InterruptSolve):
            status = scip.Solve()
        if status == scip.INFEASIBLE:
            return "infeasible"
        if status in (scip.OPTIMAL, scip.FEASIBLE):
            response = linear_solver_pb2.MPSolutionResponse()
            scip.FillSolutionResponseProto(response)
            listener.on_solution([round(value) for value in response.variable_value])
            listener.on_bound(whole_bound(response.best_objective_bound))
        return "finished" if status == scip.OPTIMAL else "stopped"


def _proto(builder: Builder) -> linear_solver_pb2.MPModelProto:
    program, source = linearized(builder.model, builder.check), builder.model.proto
    proto = linear_solver_pb2.MPModelProto()
    for _, least, most, is_integer in program.columns:
        proto.variable.add(lower_bound=least, upper_bound=most, is_integer=is_integer)
    (objective,) = source.objective.vars
    proto.variable[objective].objective_coefficient = 1
    for terms, sense, limit in program.rows:
        builder.check()
        proto.constraint.add(
            var_index=terms,
            coefficient=terms.values(),
            lower_bound=-inf if sense == "<=" else limit,
            upper_bound=inf if sense == ">=" else limit,
        )
    proto.solution_hint.var_index.extend(source.solution_hint.vars)
    proto.solution_hint.var_value.extend(source.solution_hint.values)
    return proto
