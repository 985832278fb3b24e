"""Runs CP-SAT on a model."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf, isfinite
from typing import Literal

from ortools.sat.python import cp_model

from cpmodel.model import LineModel
from cpmodel.solver import Listener, Outcome, whole_bound
from cpmodel.style import Style
from stationsearch.run.incumbent import EngineError
from stationsearch.run.watching import watched

Search = Literal["free", "relaxed", "filling"]
"""CP-SAT's own search, the same with the linear relaxation, or one station after the other."""


@dataclass
class SatSolver:
    """CP-SAT with its settings."""

    workers: int = 1
    seed: int = 0
    effort: float = inf
    """The deterministic time that is left, for all the solves to come."""
    style: Style = field(default_factory=Style)
    search: Search = "free"

    def solve(self, model: LineModel, listener: Listener) -> Outcome:
        if self.effort <= 0 or listener.should_stop():
            return "stopped"
        if self.search == "filling":
            _fill_station_by_station(model)
        solver = self._configured()
        relay = _Relay(solver, listener)
        solver.best_bound_callback = relay.on_bound
        with watched(listener.should_stop, solver.stop_search):
            status = solver.solve(model.builder.model, relay)
        solver.best_bound_callback = None
        self.effort -= solver.deterministic_time
        if relay.fault:
            raise relay.fault
        if status == cp_model.MODEL_INVALID:
            raise EngineError(f"CP-SAT turns the model down: {solver.solution_info()}")
        if listener.should_stop():
            # The status of a search that was stopped cannot be trusted (or-tools issue 4430).
            return "stopped"
        if status == cp_model.INFEASIBLE:
            return "infeasible"
        if status != cp_model.UNKNOWN and model.builder.model.has_objective():
            listener.on_bound(solver.response_proto.inner_objective_lower_bound)
        return "finished" if status == cp_model.OPTIMAL else "stopped"

    def _configured(self) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        parameters = solver.parameters
        parameters.num_workers = self.workers
        parameters.random_seed = self.seed
        parameters.max_deterministic_time = self.effort
        parameters.catch_sigint_signal = False
        parameters.absolute_gap_limit = 0
        if self.search == "filling":
            parameters.search_branching = cp_model.FIXED_SEARCH
            parameters.extra_subsolvers.append("fixed")
        if self.search != "relaxed":
            parameters.linearization_level = 0
            parameters.extra_subsolvers.append("no_lp")
        parameters.use_disjunctive_constraint_in_cumulative = self.search != "filling"
        # On these models, a thorough presolve costs more than it saves.
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        parameters.max_presolve_iterations = 1
        # This step of 9.15's presolve adds coefficients in 32 bits, and past 2**31 it cuts off
        # valid solutions (or-tools issue 5293). Presolve makes such sums itself, so it stays off.
        parameters.presolve_inclusion_work_limit = 0
        return solver


def _fill_station_by_station(model: LineModel) -> None:
    """Longest task first. On a long line, CP-SAT's own search is slow to find any balance."""
    variables = model.variables
    tasks = sorted(range(len(variables.station)), key=lambda task: -variables.sizes[task])
    model.builder.model.add_decision_strategy(
        [variables.station[task] for task in tasks],
        cp_model.CHOOSE_LOWEST_MIN,
        cp_model.SELECT_MIN_VALUE,
    )


class _Relay(cp_model.CpSolverSolutionCallback):
    """Passes news on. It holds back an exception, which would end the process inside CP-SAT."""

    def __init__(self, solver: cp_model.CpSolver, listener: Listener) -> None:
        super().__init__()
        self._solver = solver
        self._listener = listener
        self.fault: BaseException | None = None

    def on_solution_callback(self) -> None:
        self._tell(lambda: self._listener.on_solution(list(self.response_proto.solution)))

    def on_bound(self, bound: float) -> None:
        if isfinite(bound):
            self._tell(lambda: self._listener.on_bound(whole_bound(bound)))

    def _tell(self, news: Callable[[], None]) -> None:
        try:
            # How much more CP-SAT finds before it stops is a matter of chance.
            if not self._listener.should_stop():
                news()
        except BaseException as fault:
            self.fault = fault
        if self.fault or self._listener.should_stop():
            self._solver.stop_search()
