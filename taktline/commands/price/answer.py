"""What `price` returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

from rulelang.findings import Finding, Source
from rulelang.problem import Problem
from taktline.engine.result import ObjectiveResult, Result, Status
from taktline.io.json_documents import json_document
from taktline.views.line_figures import StationFigures

SetStatus = Literal["not-needed", "smallest", "found", "none", "open"]


@dataclass(frozen=True, kw_only=True)
class Price:
    """What the line reaches with some statements dropped, as far as it is known."""

    statements: tuple[Source, ...] = field(repr=False)
    rules: tuple[str, ...]
    """Their labels, or else their places, as in a finding."""
    values: dict[str, float | None]
    """Of the best balance that is known, by objective; none where there is no balance."""
    bounds: dict[str, float] = field(repr=False)
    """Each holds among the balances that are as good on the objectives before it."""
    saves: str | None
    """The objective on which dropping them is proved to gain; none while that is open."""
    proved_objectives: tuple[str, ...] = field(repr=False)
    """The first objectives, as far as they are optimal both here and in the whole file."""
    result: Result | None = field(repr=False)
    """The balance that shows it; none where none is known that beats the whole file's."""

    @property
    def proved(self) -> bool:
        return len(self.proved_objectives) == len(self.values)

    @property
    def stations(self) -> tuple[StationFigures, ...]:
        return self.result.stations if self.result else ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "rules": list(self.rules),
            "statements": [statement.text for statement in self.statements],
            "locations": [statement.location.to_dict() for statement in self.statements],
            "values": dict(self.values),
            "bounds": dict(self.bounds),
            "saves": self.saves,
            "proved": self.proved,
            "proved_objectives": list(self.proved_objectives),
            "stations": [station.to_dict() for station in self.stations],
        }


@dataclass(frozen=True, kw_only=True)
class Pricing:
    """What each hard statement of a problem costs."""

    whole: Result = field(repr=False)
    """The file as it is written."""
    prices: tuple[Price, ...] = field(repr=False)
    """The statements that are proved to cost something, dearest first; then the open ones."""
    free: int
    """How many statements are proved to cost nothing on any objective."""
    smallest_set: Price | None = field(repr=False)
    """Where no single statement is known to gain on the first objective: the fewest that do."""
    smallest_set_status: SetStatus
    """`not-needed`: one statement gains. `smallest`: no smaller set does. `found`: one may.
    `none`: even dropping them all gains nothing. `open`: time ran out."""
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = field(default=False, repr=False)

    @property
    def problem(self) -> Problem:
        return self.whole.problem

    @property
    def status(self) -> Status:
        """That of the whole file, as in `solve`."""
        return self.whole.status

    @property
    def objectives(self) -> tuple[ObjectiveResult, ...]:
        return self.whole.objectives

    @property
    def complete(self) -> bool:
        """Whether more time would change nothing."""
        listed = (*self.prices, *filter(None, [self.smallest_set]))
        return (
            self.status in ("optimal", "infeasible")
            and self.smallest_set_status not in ("found", "open")
            and all(price.proved for price in listed)
        )

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline price --json`."""
        whole = self.whole.to_dict()
        fields = {
            **{key: whole[key] for key in ("status", "unit", "objectives", "stations")},
            "complete": self.complete,
            "prices": [price.to_dict() for price in self.prices],
            "free": self.free,
            "smallest_set": self.smallest_set.to_dict() if self.smallest_set else None,
            "smallest_set_status": self.smallest_set_status,
        }
        return json_document(fields, self.findings, self.problem.input_notes)
