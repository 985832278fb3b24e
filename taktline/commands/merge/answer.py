"""What `merge` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rulelang.findings import Finding, Source
from rulelang.problem import Problem
from taktline.io.json_documents import json_document


@dataclass(frozen=True, slots=True)
class Cost:
    """What a yes adds to each objective, on the line with only the rules that nobody disputes."""

    objectives: Mapping[str, float] | None
    """None where a yes leaves no balance."""
    proved: bool


@dataclass(frozen=True, kw_only=True, slots=True)
class Question:
    """Whether task `then` must wait for `first`."""

    first: str
    """A task's id, or a condition with alternatives, such as `3 or 8`."""
    then: str
    text: str
    yes: tuple[str, ...]
    no: tuple[str, ...]
    """The names of the tables that say so."""
    cost: Cost | None = None
    answer: bool | None = None
    kept: bool | None = None
    """Whether the result makes the task wait; none where there is no result."""

    def to_dict(self) -> dict[str, Any]:
        cost = self.cost and {
            "objectives": self.cost.objectives and dict(self.cost.objectives),
            "proved": self.cost.proved,
        }
        return {
            "first": self.first,
            "then": self.then,
            "text": self.text,
            "yes": list(self.yes),
            "no": list(self.no),
            "cost": cost,
            "answer": self.answer,
            "kept": self.kept,
        }


@dataclass(frozen=True, kw_only=True, slots=True)
class MergedTask:
    name: str
    description: str
    time: float
    """The median of `times`."""
    ids: Mapping[str, str]
    """Its id in each table that has it."""
    times: Mapping[str, float]
    waits_for: str | None
    """Its condition, as a rule file has it; none where there is no result."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "description": self.description,
            "time": self.time,
            "ids": dict(self.ids),
            "times": dict(self.times),
            "waits_for": self.waits_for,
        }


class Link(NamedTuple):
    """An arrow of the diagram, between tasks of the result."""

    first: int
    then: int
    is_alternative: bool
    is_settled: bool
    is_kept: bool
    tables: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Merge:
    problem: Problem | None
    """The agreed table; none where a finding says why it cannot hold."""
    tasks: tuple[MergedTask, ...] = field(repr=False)
    questions: tuple[Question, ...] = field(repr=False)
    """The open ones first, and of those the dearest."""
    findings: tuple[Finding, ...] = field(repr=False)
    keep: str
    tables: Mapping[str, Problem] = field(repr=False)
    """By the names that the questions give them."""
    _origins: Mapping[Source, tuple[str, ...]] = field(repr=False)
    """Whom each rule of the result came from."""
    _links: tuple[Link, ...] = field(repr=False)
    _options: tuple[tuple[str, str], ...] = field(repr=False)
    """What a workbook records, so that its answers can be applied with no other argument."""
    _inputs: tuple[str, ...] = field(repr=False)

    @property
    def ok(self) -> bool:
        """Whether there is an agreed table."""
        return self.problem is not None

    @property
    def open_questions(self) -> tuple[Question, ...]:
        return tuple(question for question in self.questions if question.answer is None)

    @property
    def input_notes(self) -> list[str]:
        return [note for problem in self.tables.values() for note in problem.input_notes]

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline merge --json`."""
        fields = {
            "ok": self.ok,
            "keep": self.keep,
            "tables": {label: problem.syntax.file for label, problem in self.tables.items()},
            "tasks": [task.to_dict() for task in self.tasks],
            "questions": [question.to_dict() for question in self.questions],
        }
        return json_document(fields, self.findings, self.input_notes)
