"""The agreed table as a problem, with whom each of its rules came from."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from cpmodel.explain.redundancy import reduced
from rulelang import logic
from rulelang.checks.deadline import Deadline
from rulelang.checks.open_questions import open_question
from rulelang.checks.subproblems import is_order_rule
from rulelang.checks.wording import expression_of
from rulelang.constraints import Choice, Precedence
from rulelang.findings import Finding, Location, Source
from rulelang.merging.conditions import formula_of
from rulelang.merging.orders import Orders
from rulelang.merging.tables import Tables
from rulelang.merging.voting import Wait
from rulelang.problem import Problem
from rulelang.resolve import resolve
from rulelang.text import syntax
from rulelang.text.printer import body_text
from taktline.commands.merge.declarations import Declarations
from taktline.io.loading import overridden
from taktline.io.overrides import Overrides
from taktline.io.writers.rule_file import flattened

_ANSWER = "an answer"
_NOWHERE = Location("")


class Draft:
    """`outline` has all but the precedence that is voted on; `problem` adds that."""

    def __init__(self, tables: Tables, declarations: Declarations, overrides: Overrides) -> None:
        self._tables, self._rows = tables, dict(enumerate(tables.rows))
        self.findings: list[Finding] = []
        self.origins = {s: self._labels(whose) for s, whose in declarations.whose.items()}
        self.outline = self._resolved(declarations.statements)
        statements = [*declarations.statements, *self._beyond_the_vote()]
        self.outline = overridden(self._resolved(statements), overrides)

    def constraint(self, wait: Wait) -> Precedence:
        """The wait as a rule of the outline's tasks."""
        formula = logic.renumbered(formula_of(wait.ways, self._tables.rows), self._rows)
        return Precedence(self._rows[wait.task], formula, Source(_NOWHERE))

    def problem(
        self, orders: Orders, answers: Mapping[Wait, Source], deadline: Deadline
    ) -> Problem:
        """One rule for each task and each set of tables that ask for a part of its condition."""
        statements, is_short = flattened(self.outline.syntax), True
        for task in self._tables.in_order():
            condition, is_sure = orders.shortened(task, deadline)
            is_short &= is_sure
            by_origin: dict[tuple[str, ...], tuple[Source, list[logic.Formula]]] = {}
            for wait in (Wait(task, ways) for ways in condition.parts()):
                origin, source = self._origin(wait, answers)
                formula = self.constraint(wait).condition
                by_origin.setdefault(origin, (source, []))[1].append(formula)
            rules = [
                (Precedence(self._rows[task], _all_of(parts), source), origin)
                for origin, (source, parts) in by_origin.items()
            ]
            rules.sort(key=lambda pair: sorted(logic.tasks_in(pair[0].condition)))
            statements += [self._statement(rule, origin) for rule, origin in rules]
        problem = self._resolved(statements)
        if any(map(is_order_rule, self.outline.constraints)):
            problem, is_sure = self._shortened_by_solver(problem, deadline)
            is_short &= is_sure
        if not is_short:
            self.findings.append(open_question("whether the rules can be made shorter"))
        return problem

    def _origin(self, wait: Wait, answers: Mapping[Wait, Source]) -> tuple[tuple[str, ...], Source]:
        voters = self._tables.voters
        tables = [table for table, voter in enumerate(voters) if voter.vote(wait)]
        if wait in answers:
            return (*self._labels(tables), _ANSWER), answers[wait]
        # Alternatives that the vote has made are no one table's rule.
        tables = tables or [
            t for t, voter in enumerate(voters) if voter.orders.can_start(wait.task)
        ]
        return self._labels(tables), self._tables.source(tables[0], wait)

    def _beyond_the_vote(self) -> Iterator[syntax.Statement]:
        """The parts with `not` or `xor`, and the choices that stand inside a precedence rule."""
        tables, found = self._tables, dict[Precedence | Choice, tuple[Source, list[int]]]()
        for table, problem in enumerate(tables.problems):
            stated = {rule.source for rule in problem.all(Precedence)}
            choices = [c for c in problem.all(Choice) if c.source in stated]
            rules: list[Precedence | Choice] = [
                c.renumbered(tables.numbering(table)) for c in choices
            ]
            rules += [
                rule
                for rule in tables.rules[table]
                if not logic.is_monotone(rule.condition)
                and tables.voters[table].orders.can_start(rule.task)
            ]
            for rule in rules:
                meaning = replace(rule.renumbered(self._rows), source=Source(_NOWHERE))
                found.setdefault(meaning, (rule.source, []))[1].append(table)
        for meaning, (source, whose) in found.items():
            yield self._statement(replace(meaning, source=source), self._labels(whose))

    def _shortened_by_solver(self, problem: Problem, deadline: Deadline) -> tuple[Problem, bool]:
        """Choices, `not` and `xor` can make a part redundant in ways that only a solver sees."""
        order = problem.with_constraints(filter(is_order_rule, problem.constraints))
        reduction = reduced(order, deadline)
        changed = {cut.edit.source for cut in reduction.cuts}
        statements = []
        for statement in problem.syntax.statements:
            if statement.source not in changed:
                statements.append(statement)
                continue
            origin = self.origins.get(statement.source, ())
            for rule in reduction.rules.rules_of(statement.source):
                assert isinstance(rule, Precedence | Choice)
                statements.append(self._statement(rule, origin))
        return self._resolved(statements), not reduction.unsettled

    def _statement(self, rule: Precedence | Choice, origin: tuple[str, ...]) -> syntax.Statement:
        def expression(formula: logic.Formula) -> syntax.Expression:
            return expression_of(self.outline, formula)

        body: syntax.Rule
        if isinstance(rule, Precedence):
            body = syntax.Chain((expression(rule.condition), expression(logic.Finished(rule.task))))
        else:
            routes = (_all_of(list(map(logic.Finished, route))) for route in rule.routes)
            body = syntax.Choose(expression(logic.OneOf(tuple(routes))))
        source = Source(rule.source.location, body_text(body))
        self.origins[source] = origin
        return syntax.Statement(source, body)

    def _labels(self, tables: Iterable[int]) -> tuple[str, ...]:
        return tuple(self._tables.labels[table] for table in dict.fromkeys(tables))

    def _resolved(self, statements: list[syntax.Statement]) -> Problem:
        return resolve(syntax.Document(" + ".join(self._tables.labels), tuple(statements)))


def _all_of(parts: list[logic.Formula]) -> logic.Formula:
    parts = sorted(parts, key=lambda part: sorted(logic.tasks_in(part)))
    return parts[0] if len(parts) == 1 else logic.AllOf(tuple(parts))
