"""`sweep`: the best line for each value in a range of demand, of moves or of operators."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from rulelang.constraints import Peak, ULine
from rulelang.findings import in_words, refusal
from rulelang.problem import Problem
from rulelang.support import WITH_TWO_SIDES
from stationsearch.run.clock import Clock
from taktline.commands.sweep.answer import Sweep
from taktline.commands.sweep.over_demand import over_demand
from taktline.commands.sweep.ranges import Values, checked_values, swept
from taktline.commands.sweep.trade_off.answer import TradeOff
from taktline.commands.sweep.trade_off.tracing import trade_off
from taktline.engine.solving import Progress, checked_options
from taktline.engine.stopping import checked_gap
from taktline.io.balances import GivenBalance
from taktline.io.files import PathLike
from taktline.io.loading import as_problem
from taktline.io.overrides import Figure, Overrides, Shares, Time, as_text

SUPPORT = WITH_TWO_SIDES.plus(ULine, Peak)

_WITHOUT_BEARING = {
    "demand": ("the fewest operators, at the cycle that each quantity gives", "cycle minimize"),
    "moves": ("the best line for each limit on moves", "working_time min_efficiency"),
    "operators": ("the shortest cycle for each", "cycle minimize working_time min_efficiency"),
}


def sweep(
    problem: Problem | PathLike,
    demand: Values | None = None,
    *,
    moves: Values | None = None,
    operators: Values | None = None,
    step: int = 1,
    working_time: Time | None = None,
    overtime: Time | None = None,
    min_efficiency: float | None = None,
    method: str = "auto",
    time_limit: float = 10,
    gap: float | str = 0,
    minimize: str | Iterable[str] | None = None,
    cycle: Time | None = None,
    stations: int | None = None,
    efficiency: Figure | None = None,
    layout: str | None = None,
    models: Shares | None = None,
    peak: Time | None = None,
    today: GivenBalance | None = None,
    plan_from_sheet: bool = False,
    rules: str | Iterable[str] = (),
    workers: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    **parameters: float | None,
) -> Sweep | TradeOff:
    """Find the best line for each value of a range. Ctrl-C ends it, with what is known so far.

    Args:
        problem: A problem, or the path of a file to `load`.
        demand: For each quantity, the fewest operators. A range is `"100..800"` or `(100, 800)`,
            both ends included; a `range`; or one value.
        moves, operators: For each limit, the best line. Of the three, one is the range, and the
            others may each be one value that holds throughout.
        step: Take only every so many values.
        working_time, overtime: Of one operator; by default those of the file.
        min_efficiency: Keep only the quantities with a balance efficiency of so many percent.
        time_limit: Seconds for all the values together.
        gap: A value within so many percent of its bound gets no more time.
        minimize, cycle, stations, rules: Changes to the problem for this call, as in `load`.
        efficiency, today, plan_from_sheet: Likewise.
        layout, models, peak: Likewise.
        method, workers, seed, progress, parameters: As in `solve`.
    """
    asked = Question.of(
        demand=demand,
        moves=moves,
        operators=operators,
        step=step,
        working_time=working_time,
        overtime=overtime,
        min_efficiency=min_efficiency,
        minimize=minimize,
        cycle=cycle,
    )
    options = checked_options(time_limit, workers, seed, parameters)
    overrides = Overrides(
        cycle,
        stations,
        minimize=minimize,
        rules=[*([rules] if isinstance(rules, str) else rules), *asked.rules],
        efficiency=efficiency,
        layout=layout,
        models=models,
        peak=peak,
        today=today,
        plan_from_sheet=plan_from_sheet,
        **asked.settings,
    )
    problem = as_problem(problem, overrides)
    SUPPORT.require(problem, "`sweep`")
    running = method, options, Clock(time_limit), checked_gap(gap), progress
    if asked.swept == "demand":
        return over_demand(problem, asked.values, min_efficiency, *running)
    return trade_off(
        problem, "moves" if asked.swept == "moves" else "operators", asked.values, *running
    )


@dataclass(frozen=True)
class Question:
    """What is swept, and what the other arguments lay over the file while it is read."""

    swept: str
    values: range
    settings: dict[str, Any]
    rules: list[str]

    @classmethod
    def of(cls, step: int, **given: Any) -> "Question":
        name = swept({name: given[name] for name in ("moves", "demand", "operators")})
        finds, idle = _WITHOUT_BEARING[name]
        if options := [
            f"--{each.replace('_', '-')}" for each in idle.split() if given[each] is not None
        ]:
            message = f"A sweep over {name} finds {finds}."
            raise refusal("bad-value", message, f"Leave out {in_words(options)}.")
        values = checked_values(name, given[name], step)
        settings = {each: given[each] for each in ("demand", "operators") if each != name}
        rules = []
        if name != "moves" and given["moves"] is not None:
            rules.append(f"moves {as_text(given['moves'])}")
        if given["working_time"] is not None:  # A table has no demand, and `when needed` needs one.
            rules.append(f"demand {values[0]} per {as_text(given['working_time'])}")
        if given["overtime"] is not None:
            rules.append(f"overtime {as_text(given['overtime'])}")
        return cls(name, values, settings, rules)
