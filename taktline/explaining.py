"""What `solve` can say about a problem besides its balance."""

from rulelang.findings import Finding
from rulelang.problem import Problem


def quick_findings(problem: Problem) -> list[Finding]:
    """What needs no solver and no noticeable time. An error proves that there is no balance."""
    return []


def explain_infeasible(problem: Problem, time_limit: float) -> list[Finding]:
    """Why a problem that is proved infeasible has no balance."""
    return [Finding("conflict", "error", "The rules cannot all hold.", "Run `taktline check`.")]
