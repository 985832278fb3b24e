"""`solve`: run one method against the clock, and report what it found and proved."""

import os
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from math import isnan
from numbers import Integral, Real

from rulelang.figures import in_user_terms
from rulelang.findings import Finding, InputError, Location, refusal
from rulelang.problem import Problem
from stationsearch.run.clock import COMPILING, Clock
from stationsearch.run.incumbent import EngineError, Incumbent
from stationsearch.run.method import Options
from taktline.engine.explaining import explain_infeasible, is_refuted, quick_findings
from taktline.engine.internal_faults import crash
from taktline.engine.lines_alone import Unshared, balance_alone, has_lines_to_compare
from taktline.engine.methods import Method, method_named
from taktline.engine.result import Result
from taktline.engine.stopping import checked_gap, earlier_stop, outside_gap, stopped_by
from taktline.engine.straight_line import resumed, straight_run
from taktline.engine.unused_operators import unused_operators
from taktline.io.balances import GivenBalance
from taktline.io.files import PathLike
from taktline.io.loading import as_problem
from taktline.io.overrides import Figure, Overrides, Shares, Time

_POLL_SECONDS = 0.1
# How long a method may take to hand in its last balance once the run is over.
_GRACE_SECONDS = 0.3
_LEAST_SECONDS_TO_EXPLAIN = 0.5
_SHARE_FOR_LINES_ALONE = 0.2
_NO_LINES_ALONE = Finding(
    "no-saving",
    "note",
    "No balance was found without shared stations, so there is no saving to show.",
    "The rules may call for a shared station. If they do not, raise --time-limit.",
)


@dataclass(frozen=True, slots=True)
class Progress:
    """How a run stands: the objective being worked on, its best value so far and its bound."""

    seconds: float
    objective: str
    value: float | None
    bound: float
    compiling: bool
    paces: tuple[float, ...] = field(default=(), kw_only=True, repr=False)
    """Each station's need per operator, in the best balance so far."""
    last_improvement: float | None = field(default=None, kw_only=True, repr=False)
    """The `seconds` at which that balance was found."""


def solve(
    problem: Problem | PathLike,
    *,
    method: str = "auto",
    time_limit: float = 10,
    gap: float | str = 0,
    minimize: str | Iterable[str] | None = None,
    cycle: Time | None = None,
    stations: int | None = None,
    operators: int | None = None,
    demand: Figure | None = None,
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
) -> Result:
    """Balance the line. Ctrl-C ends the run early, with the best balance so far.

    Args:
        problem: A problem, or the path of a file to `load`.
        method: `auto`, or one method by its name, such as `cp` or `rpw`.
        time_limit: Seconds of wall time.
        gap: Stop once every objective is within so many percent of its bound.
        minimize, cycle, stations, operators, rules: Changes for this call, as in `load`.
        demand, efficiency, today, plan_from_sheet: Likewise.
        layout, models, peak: Likewise.
        workers: Threads; by default one for each core.
        seed: With one worker, the same seed repeats a run.
        progress: Called about ten times a second with how the run stands.
        parameters: Those of single methods, such as `population` or `state_limit`.
    """
    problem = as_problem(problem, Overrides.among(locals()))
    options = checked_options(time_limit, workers, seed, parameters)
    require_a_limit(problem)
    clock = Clock(time_limit)
    if refusals := method_named(method).refusals(problem):
        raise InputError(refusals)
    incumbent = Incumbent(problem, clock, checked_gap(gap))
    try:
        return _solved(incumbent, method, options, progress)
    except EngineError as fault:
        incumbent.withdraw_proofs()
        return replace(Result.of(incumbent, method, [crash(fault)]), stopped_by="fault")


def _solved(
    incumbent: Incumbent,
    method: str,
    options: Options,
    progress: Callable[[Progress], None] | None,
) -> Result:
    problem, clock, time_limit = incumbent.problem, incumbent.clock, incumbent.clock.limit
    findings = quick_findings(problem)
    is_explained = any(finding.severity == "error" for finding in findings)
    if is_explained:
        incumbent.prove_infeasible()
    compares_lines = has_lines_to_compare(problem)
    if compares_lines:
        clock.limit *= 1 - _SHARE_FOR_LINES_ALONE
    straight, interrupted = None, False
    if problem.is_u_line and not incumbent.is_infeasible:
        straight = straight_run(incumbent)
        interrupted = _start_from_straight(method, straight, incumbent, options, progress)
    if not interrupted:
        interrupted = run_method(method_named(method), incumbent, options, progress)
    reason = stopped_by(incumbent, interrupted)
    advice = earlier_stop(incumbent) if reason in ("time-limit", "interrupt") else None
    if straight and not interrupted and (again := resumed(straight, incumbent)):
        straight = again
        interrupted = _start_from_straight(method, straight, incumbent, options, progress)
    is_open = incumbent.best is None and not (incumbent.is_infeasible or interrupted)
    # Most methods cannot tell a hard line from an impossible one. `auto` has looked already.
    seconds = max(clock.remaining, _LEAST_SECONDS_TO_EXPLAIN)
    if is_open and method != "auto" and is_refuted(problem, seconds):
        incumbent.prove_infeasible()
    alone = None
    if compares_lines and not interrupted:
        try:
            alone = _lines_alone(method, incumbent, options, time_limit, progress)
        except KeyboardInterrupt:
            interrupted = True
    if incumbent.is_infeasible and not is_explained:
        findings += explain_infeasible(problem, max(clock.remaining, _LEAST_SECONDS_TO_EXPLAIN))
    elif incumbent.best is None and not incumbent.is_infeasible:
        findings.append(_nothing_found(method))
    elif compares_lines and alone is None and not (interrupted or incumbent.is_infeasible):
        findings.append(_NO_LINES_ALONE)
    if incumbent.best and not interrupted:
        with suppress(KeyboardInterrupt, InputError):  # The advice must not cost the balance.
            findings += unused_operators(incumbent.best, clock.remaining)
    result = Result.of(incumbent, method, findings, interrupted, alone, straight)
    is_proved = result.status in ("optimal", "infeasible")
    reason = "proof" if is_proved else reason
    return replace(
        result, stopped_by=reason, earlier_stop=advice, outside_gap=outside_gap(incumbent)
    )


def require_a_limit(problem: Problem) -> None:
    if problem.cycle_limit is None and not (problem.most_stations or problem.most_operators):
        raise refusal(
            "bad-value",
            "Nothing limits this line: it has no cycle and no number of stations or operators.",
            "Add `cycle 75` or `demand 450 per 540 min` to get the fewest operators, or "
            "`stations 4` to get the shortest cycle. The options are --cycle and --stations.",
            Location(problem.syntax.file),
        )


def checked_options(
    time_limit: float, workers: int | None, seed: int, parameters: dict[str, float | None]
) -> Options:
    if not isinstance(time_limit, Real) or isnan(time_limit) or time_limit < 0:
        hint = "Give it in seconds, such as 10."
        raise refusal("bad-value", f"{time_limit!r} is not a time limit.", hint)
    known = {field.name for field in fields(Options)}
    if unknown := sorted(parameters.keys() - known):
        raise TypeError(f"solve() got an unexpected keyword argument {unknown[0]!r}")
    given = {"workers": available_cores() if workers is None else workers, "seed": seed}
    checked = {
        name: _checked(name, value)
        for name, value in (given | parameters).items()
        if value is not None
    }
    return Options(**checked)


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _checked(name: str, value: object) -> float:
    if name.endswith("_rate"):
        if isinstance(value, Real) and 0 <= float(value) <= 1:
            return float(value)
        wanted = "a number from 0 to 1"
    elif name == "seed":
        if isinstance(value, Integral):
            return int(value) % 2**31
        wanted = "a whole number"
    else:
        least, most = int(name != "elites"), 1024 if name == "workers" else 10**9
        if isinstance(value, Integral) and least <= int(value) <= most:
            return int(value)
        wanted = f"a whole number from {least} to {most:,}"
    raise refusal("bad-value", f"`{name}` cannot be {value!r}.", f"Give {wanted}.")


def run_method(
    method: Method,
    incumbent: Incumbent,
    options: Options,
    progress: Callable[[Progress], None] | None,
) -> bool:
    """Run the method, and return whether Ctrl-C ended it. Its faults raise `EngineError`.

    The method has a thread of its own, so that this one answers the clock and the keyboard
    even while that one builds a model or compiles.
    """
    if incumbent.is_infeasible:
        return False
    faults: list[BaseException] = []
    returned = threading.Event()

    def work() -> None:
        try:
            method.run(incumbent, options)
        except BaseException as fault:
            faults.append(fault)
        returned.set()
        incumbent.stop()

    threading.Thread(target=work, name="taktline-method").start()
    interrupted = False
    try:
        while not incumbent.wait(_POLL_SECONDS):
            if progress:
                progress(_progress(incumbent))
        incumbent.stop()
        # Were compiling given up, each run on an easy line would begin it again.
        while COMPILING.is_running and not returned.wait(_POLL_SECONDS):
            if progress:
                progress(_progress(incumbent))
    except KeyboardInterrupt:
        interrupted = True
    finally:
        incumbent.stop()
    returned.wait(_GRACE_SECONDS)
    for fault in faults:
        if isinstance(fault, InputError | EngineError | KeyboardInterrupt):
            raise fault
        raise EngineError(f"{type(fault).__name__}: {fault}") from fault
    return interrupted


def _start_from_straight(
    method: str,
    straight: Incumbent,
    u_line: Incumbent,
    options: Options,
    progress: Callable[[Progress], None] | None,
) -> bool:
    """Give a U-line the best straight balance. Returns whether Ctrl-C ended the search for it."""
    # The straight line's bounds are none of the U's, so they must not be shown.
    relay = progress and (lambda _: progress(_progress(u_line)))
    interrupted = run_method(method_named(method), straight, options, relay)
    if straight.best:
        u_line.offer(straight.best.balance, "straight line")
    return interrupted


def _lines_alone(
    method: str,
    incumbent: Incumbent,
    options: Options,
    time_limit: float,
    progress: Callable[[Progress], None] | None,
) -> Unshared | None:
    """Balance each of the parallel lines by itself, in the share of the time kept for that."""

    def run(line: Incumbent) -> None:
        if run_method(method_named(method), line, options, progress):
            raise KeyboardInterrupt

    if incumbent.best is None:
        return None
    try:
        clock = Clock(_SHARE_FOR_LINES_ALONE * time_limit)
        alone = balance_alone(incumbent.best, clock, incumbent.gap, run)
    except InputError:
        # A method's own limit, met by a line alone, must not lose the balance of them all.
        return None
    if alone and method == "auto":
        incumbent.offer_if_valid(alone.balance, method)
    return alone


def _progress(incumbent: Incumbent) -> Progress:
    goal, problem, best = incumbent.goal(), incumbent.problem, incumbent.best
    return Progress(
        seconds=incumbent.clock.elapsed,
        objective=goal.objective,
        value=None if goal.value is None else in_user_terms(problem, goal.objective, goal.value),
        bound=in_user_terms(problem, goal.objective, goal.bound),
        compiling=COMPILING.is_running,
        paces=tuple(float(pace * problem.tick) for pace in best.paces) if best else (),
        last_improvement=max(incumbent.found_after, default=None),
    )


def _nothing_found(method: str) -> Finding:
    other = "" if method == "auto" else ", try `--method auto`"
    hint = f"Raise --time-limit{other}, or look for a conflict with `taktline check`."
    message = "No balance was found, and none was proved impossible."
    return Finding("unsolved", "warning", message, hint)
