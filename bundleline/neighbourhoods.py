"""Parts of a plan to decide afresh, while the rest stays."""

import numpy as np

from bundleline.jobs import Floats, Jobs, Plan

_NEW_JOBS_EACH = 6


def costly_part(
    jobs: Jobs, plan: Plan, reduced_costs: Floats, size: int, random: np.random.Generator
) -> Plan:
    """Operators to free for a shorter takt: some with a better job in sight, and their fellows."""
    regret = np.where(jobs.able, -reduced_costs / (jobs.times + 1e-9), 0).max(axis=1).clip(0)
    regret += np.where(plan, reduced_costs / (jobs.times + 1e-9), 0).max(axis=1).clip(0) / 4
    urges = regret * random.random(len(plan)) + 1e-12 * random.random(len(plan))
    return _grown(plan, urges.argsort()[-max(1, size // 4) :].tolist(), size, random, jobs.able)


def nearby_part(jobs: Jobs, plan: Plan, size: int, random: np.random.Generator) -> Plan:
    """Operators to free for a lower count: those round a few who have several jobs, or new ones."""
    urges = (plan.sum(axis=1) + (plan * jobs.moves).sum(axis=1)) * random.random(len(plan))
    seeds = urges.argsort()[-int(random.integers(1, 3)) :].tolist()
    beside = plan | np.roll(plan, 1, axis=1) | np.roll(plan, -1, axis=1)
    return _grown(plan, seeds, size, random, jobs.able & beside)


def choices(
    jobs: Jobs, plan: Plan, free: Plan, reduced_costs: Floats, random: np.random.Generator
) -> Plan:
    """The plan, and for each free operator a few promising jobs and those of today."""
    relative = reduced_costs / (jobs.times + 1e-9) * len(plan)
    is_near = plan[free].any(axis=0)
    costs = relative + random.random(plan.shape) * np.where(is_near, 0.1, 0.3)
    costs = np.where(jobs.able & ~plan, costs, np.inf)
    allowed: Plan = jobs.moves == 0
    np.put_along_axis(allowed, costs.argsort(axis=1)[:, :_NEW_JOBS_EACH], True, axis=1)
    return plan | (allowed & jobs.able & free[:, None])


def _grown(
    plan: Plan, seeds: list[int], size: int, random: np.random.Generator, in_sight: Plan
) -> Plan:
    """The seeds, and operators who share a job with those so far, or could."""
    free = np.zeros(len(plan), bool)
    free[seeds] = True
    for _ in range(min(size, len(plan)) - len(seeds)):
        touched = plan[free].any(axis=0)
        ties = (plan & touched).any(axis=1) + (in_sight & touched).any(axis=1) * 0.7 + 0.5
        free[np.where(free, -1, ties * random.random(len(plan))).argmax()] = True
    return free


def out_of_reach(plan: Plan, allowed: Plan, free: Plan) -> Plan:
    """The operators whom no chain of shared jobs links to a job that a free one may take."""
    jobs = allowed[free].any(axis=0)
    while (more := plan[(plan & jobs).any(axis=1)].any(axis=0) & ~jobs).any():
        jobs = jobs | more
    return ~free & ~(plan & jobs).any(axis=1)
