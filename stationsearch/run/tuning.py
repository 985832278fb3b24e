"""The numbers that decide who gets the time in `auto` and `search`. None can change a proof.

A *share* is a searcher's claim on the time, beside the other searchers' claims. A beam that is
making progress has 1. The values are those that did best on the lines of `docs/performance.md`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """Sizes are in tasks, unless their names say otherwise."""

    # ---- The course of a run
    tiny_line: int = 16
    """CP-SAT proves a line this small sooner than compiled code is loaded."""
    tiny_line_effort: float = 0.5
    """In CP-SAT's deterministic time, for each objective of a tiny line."""
    small_line: int = 100
    """CP-SAT often proves a line this small sooner than the search is compiled."""
    seconds_before_compiling: float = 2.0
    """How long it may try that; never more than a quarter of the time limit."""
    time_to_lend_a_thread: float = 0.4
    """In this first part of the time, a thread that waits for a compiler gets no time back."""
    large_line: int = 300
    """Past this size CP-SAT proves little, and packing finds more than the beams do."""
    time_for_feasibility: float = 0.25
    """The part of the time that goes to finding a conflict, while there is no balance."""
    time_for_open_objective: float = 0.8
    """The part of the time left that an unproved objective gets. The rest goes to later ones."""
    reward: float = 0.3
    """A searcher that improves the balance is forgiven this part of the time that it has used."""

    # ---- Beams and the covering program
    most_beam_failures: int = 9
    """A beam's share is 1 / (1 + its passes that led nowhere), counting at most so many."""
    covering_share: float = 1.5
    most_tasks_a_station_for_covering: float = 4.2
    """With more, there are too many possible stations to weigh."""
    blind_sided_beam_share: float = 0.1
    """On a two-sided line, where moves or smoothness count: the beam cannot steer by those."""

    # ---- Costs that add up over the stations. Each pair is for `machines` and `smoothness`, and
    # for the objectives about capacity.
    cost_program_share: tuple[float, float] = (8, 3)
    cost_proof_share: tuple[float, float] = (1.5, 0.5)
    cost_beam_share: tuple[float, float] = (4, 1)
    cost_window_share: tuple[float, float] = (2, 0.2)
    """Until the whole line has prices, windows have the share of the beam."""
    most_tasks_for_cost_program: tuple[int, int] = (300, 1200)
    """Without crews, and with them: a station then holds few tasks, and is soon priced."""
    cost_delay_seconds: float = 0.3
    """Where the others settle an objective about capacity this soon, its kernels are not loaded."""

    # ---- The local search
    mending_share: float = 0.5
    """While there is no balance, or a beam has one that breaks a rule."""
    soft_objective_share: float = 1
    """For the objectives that beams do not lower."""
    few_tasks_a_station: float = 3.2
    """Up to here, emptying light stations beats filling them one by one. Past it, a plain line
    that is not large goes to the beam for plain lines."""
    packing_share: tuple[float, float] = (0.3, 8)
    """With few tasks a station: up to a large line, and past it."""
    annealing_share: float = 0.12
    """With more tasks a station."""

    # ---- Ejection chains from today's line
    chain_share: tuple[float, float] = (1, 6)
    """While another objective is worked on; and for `moves`, or while there is no balance."""
    chain_failures_to_halve: int = 5
    """After so many attempts in a row that gain nothing, their share is half."""

    # ---- CP-SAT on the whole line. Each pair is up to a large line, and past it.
    cp_share_without_balance: tuple[float, float] = (2, 0.3)
    cp_share_with_only_arcs: tuple[float, float] = (0.05, 0)
    cp_share_beside_beams: tuple[float, float] = (0.5, 0)
    cp_share_without_beams: tuple[float, float] = (3, 0.05)
    cp_share_for_own_thread: float = 2
    """With a larger share and more than one worker, CP-SAT runs on without a pause."""
    cp_first_effort: float = 0.1
    """Of its first slice. Each later one has twice that of the last."""
    seconds_an_effort: float = 3
    """The seconds that one unit of CP-SAT's deterministic time is counted as."""

    # ---- CP-SAT on a few stations, and the GA. Both work only where the beams cannot.
    window_share: float = 0.4
    window_effort: float = 0.02
    ga_share: float = 1
    ga_delay_seconds: float = 0.3
    """Where the others need no longer than this, its kernels are never loaded."""
    ga_slice_seconds: float = 0.03


TUNING = Tuning()
