"""What every method is given, and how it refuses a rule that it cannot honour.

A method is a module with two functions. `refusals(problem)` returns a finding for each rule that
it cannot honour. `run(incumbent, options)` offers balances and bounds until `incumbent.is_over`,
or until it has nothing more to try.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from rulelang.findings import Finding, Source, about


@dataclass(frozen=True, slots=True)
class Options:
    """A parameter left at none takes the method's own default."""

    workers: int = 1
    seed: int = 0
    population: int | None = None
    generations: int | None = None
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    tournament: int | None = None
    elites: int | None = None
    state_limit: int | None = None


def cannot_honour(method: str, sources: Iterable[Source], reason: str = "") -> list[Finding]:
    """One refusal that names all the rules, or none if there are none."""
    rules = list(dict.fromkeys(sources))
    if not rules:
        return []
    first, *others = rules
    more = f", nor {len(others)} more" if others else ""
    message = f"Method `{method}` cannot honour {first.name} (`{first.text}`){more}. {reason}"
    hint = "Use `--method auto`, which honours every rule."
    return [about(rules, "unsupported", "error", message.strip(), hint)]
