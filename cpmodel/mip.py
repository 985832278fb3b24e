"""Method `mip`: the same formulation as an integer program, solved by SCIP."""

from contextlib import suppress
from math import ceil, inf, isfinite

from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from cpmodel.builder import TooLargeError
from cpmodel.linear import Program, linearized, not_linear
from cpmodel.model import LineModel
from cpmodel.pursuit import pursue_goal
from cpmodel.solver import Listener, Outcome, watched
from cpmodel.style import Style
from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch.engine import Options
from stationsearch.first_balance import offer_first_balance
from stationsearch.incumbent import Incumbent

# The objective is a whole number, so a bound this little above one may be rounding error.
_DOUBT = 0.1


def refusals(problem: Problem) -> list[Finding]:
    return not_linear(problem, "Method `mip`", "Use `--method auto`, which honours every rule.")


def run(incumbent: Incumbent, options: Options) -> None:
    offer_first_balance(incumbent, "mip")
    with suppress(TooLargeError):
        while not incumbent.is_over:
            pursue_goal(incumbent, _Scip(options.seed), "mip")


class _Scip:
    """Of the MIP solvers in OR-Tools, this one can be interrupted and reports as it goes."""

    # Finer times are rounded down, which keeps a step far above SCIP's tolerances.
    style = Style(finest=2**16, is_linear=True)

    def __init__(self, seed: int) -> None:
        self._parameters = mathopt.SolveParameters(
            random_seed=seed, relative_gap_tolerance=0, absolute_gap_tolerance=0
        )
        self._parameters.gscip.bool_params["misc/catchctrlc"] = False
        self._parameters.gscip.silence_output = True

    def solve(self, model: LineModel, listener: Listener) -> Outcome:
        builder = model.builder
        (objective,) = builder.model.proto.objective.vars
        program = mathopt.Model.from_model_proto(
            _proto(linearized(builder.model, builder.check), objective)
        )
        columns = list(program.variables())
        hint = dict(zip(columns, builder.model.proto.solution_hint.values, strict=False))
        hints = [mathopt.SolutionHint(variable_values=hint)] if hint else []
        if listener.should_stop():
            return "stopped"

        def on_solution(data: mathopt.CallbackData) -> mathopt.CallbackResult:
            listener.on_solution([round(data.solution[column]) for column in columns])
            _report_bound(data.mip_stats.dual_bound, listener)
            return mathopt.CallbackResult(terminate=listener.should_stop())

        interrupter = SolveInterrupter()
        with watched(listener.should_stop, interrupter.interrupt):
            result = mathopt.solve(
                program,
                mathopt.SolverType.GSCIP,
                params=self._parameters,
                model_params=mathopt.ModelSolveParameters(solution_hints=hints),
                callback_reg=mathopt.CallbackRegistration(events={mathopt.Event.MIP_SOLUTION}),
                cb=on_solution,
                interrupter=interrupter,
            )
        reason = result.termination.reason
        if reason == mathopt.TerminationReason.INFEASIBLE:
            return "infeasible"
        if result.has_primal_feasible_solution():
            listener.on_solution([round(value) for value in result.variable_values(columns)])
        _report_bound(result.termination.objective_bounds.dual_bound, listener)
        return "finished" if reason == mathopt.TerminationReason.OPTIMAL else "stopped"


def _report_bound(bound: float, listener: Listener) -> None:
    if isfinite(bound):
        listener.on_bound(ceil(bound - _DOUBT))


def _proto(program: Program, objective: int) -> model_pb2.ModelProto:
    proto = model_pb2.ModelProto()
    columns, rows = program.columns, program.rows
    proto.variables.ids.extend(range(len(columns)))
    proto.variables.lower_bounds.extend(column.least for column in columns)
    proto.variables.upper_bounds.extend(inf if c.most is None else c.most for c in columns)
    proto.variables.integers.extend(column.is_integer for column in columns)
    proto.objective.linear_coefficients.ids.append(objective)
    proto.objective.linear_coefficients.values.append(1)
    limits, matrix = proto.linear_constraints, proto.linear_constraint_matrix
    limits.ids.extend(range(len(rows)))
    limits.lower_bounds.extend(-inf if row.sense == "<=" else row.limit for row in rows)
    limits.upper_bounds.extend(inf if row.sense == ">=" else row.limit for row in rows)
    for number, row in enumerate(rows):
        matrix.row_ids.extend([number] * len(row.terms))
        matrix.column_ids.extend(row.terms)
        matrix.coefficients.extend(row.terms.values())
    return proto
