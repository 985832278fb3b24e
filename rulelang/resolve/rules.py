"""Turns each rule, with its sugar, into plain constraints over task numbers."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import comb, prod

from rulelang import constraints as kinds
from rulelang import limits, logic
from rulelang.findings import Finding, InputError, Location, Source, about, refusal
from rulelang.names import name_key, written
from rulelang.resolve.groups import Groups, Pick
from rulelang.resolve.tasks import Declarations
from rulelang.resolve.timebase import Timebase, common_step, require_countable
from rulelang.text import syntax
from rulelang.text.printer import expression_text
from rulelang.text.suggestions import with_suggestion

_JOINED: dict[str, type[logic.AllOf | logic.AnyOf | logic.OneOf]] = {
    "and": logic.AllOf,
    "or": logic.AnyOf,
    "xor": logic.OneOf,
}
# Stands in for a name that is no task; such a problem is never handed out.
_UNKNOWN = -1
# Toward the limit on rules, each copy of a long rule counts once more for so many names.
_NAMES_OF_A_LONG_RULE = 20


class RuleResolver:
    """Makes the constraints of all the rules, and reports what is wrong with any."""

    def __init__(
        self,
        statements: list[syntax.Statement],
        declarations: Declarations,
        groups: Groups,
        timebase: Timebase,
        findings: list[Finding],
    ) -> None:
        self._statements = statements
        self._declarations = declarations
        self._groups = groups
        self._pick: Pick = {}
        self._timebase = timebase
        self._findings = findings
        self._source = Source(Location(""))
        self._room = limits.MAX_RULES
        self._weights = {
            s.source: timebase.number(s.body.weight) if s.body.weight else Fraction(1)
            for s in statements
            if isinstance(s.body, syntax.Prefer)
        }
        self.weight_step = common_step([Fraction(1), *self._weights.values()])
        self.with_groups: set[Source] = set()

    def constraints(self) -> list[kinds.Constraint]:
        constraints: list[kinds.Constraint] = []
        labelled: dict[str, Source] = {}
        for statement in self._statements:
            source = self._source = statement.source
            if source.label:
                first = labelled.setdefault(name_key(source.label), source)
                if first is not source:
                    message = f"The label {source.label} is used twice; first at {first.location}."
                    hint = "Give each rule its own label."
                    self._findings.append(
                        about([source, first], "bad-value", "error", message, hint)
                    )
            if isinstance(statement.body, syntax.Rule):
                try:
                    constraints += self._copies(statement.body)
                except InputError as fault:
                    if self._room < 0:
                        raise
                    self._findings += [with_suggestion(f, source.text) for f in fault.findings]
        if self._weights:
            steps = sum(each.weight for each in constraints if isinstance(each, kinds.Preference))
            self._findings += require_countable(
                steps, "weights", next(iter(self._weights)).location
            )
        return constraints

    def _copies(self, rule: syntax.Rule) -> list[kinds.Constraint]:
        """The constraints of a rule, once for each way to pick members of its groups."""
        names, zoning = list(syntax.names_in(rule)), _zoning_of(rule)
        has_groups = any(name in self._groups for name in names)
        self._pick, size = {}, 1 + has_groups * (len(names) // _NAMES_OF_A_LONG_RULE)
        if zoning and len(names) == 1:
            size, names = comb(len(self._groups.tasks(names[0], self._source)), 2), []
        elif zoning:
            size = comb(len(names), 2)
        self._room -= size * self._groups.count_picks(names)
        if self._room < 0:
            raise limits.too_many_rules(self._source.location)
        if not has_groups:
            return list(self._rule(rule))
        self._refuse_misplaced_group(rule)
        self.with_groups.add(self._source)
        copies: list[kinds.Constraint] = []
        for self._pick in self._groups.picks(names):  # noqa: B020
            known = len(self._findings)
            copies += self._rule(rule)
            if any(finding.severity == "error" for finding in self._findings[known:]):
                break  # Each further copy would only repeat it.
        if not copies and self._groups.count_picks(syntax.names_in(rule)):
            message = "This rule says nothing: its groups hold too few tasks to give each name one."
            hint = "Add the tasks that were meant to a group, or remove the rule."
            self._findings.append(about([self._source], "unused-setting", "warning", message, hint))
        return copies if isinstance(rule, syntax.Prefer) else list(dict.fromkeys(copies))

    def _refuse_misplaced_group(self, rule: syntax.Rule) -> None:
        """Each name is one member, so a group cannot be set against itself."""
        for left, right in _sides(rule):
            keys = {name_key(name.text) for name in syntax.names_in(left) if name in self._groups}
            if again := [name for name in syntax.names_in(right) if name_key(name.text) in keys]:
                group = written(again[0].text)
                message = f"The group {group} stands for the same task on both sides."
                hint = (
                    f"Among its members, write `together {group}` or `apart {group}`. To order "
                    "them, name the tasks, or make two groups."
                )
                raise refusal("bad-group", message, hint, again[0].location)

    def _rule(self, rule: syntax.Rule) -> Iterator[kinds.Constraint]:
        source = self._source
        match rule:
            case syntax.Chain(links):
                for condition, tasks in pairwise(links):
                    yield from self._precedence(condition, tasks)
            case syntax.Between(task, after, before):
                yield from self._precedence(after, task)
                yield from self._precedence(task, before)
            case syntax.IfThen(condition, tasks) if not _has_test(rule):
                yield from self._precedence(condition, tasks)
            case syntax.Choose(routes):
                if not (isinstance(routes, syntax.Group) and routes.connective == "xor"):
                    message = "A choice needs two or more routes with `xor` between them."
                    hint = "Write `choose (A, B) xor C`, and give each choice its own line."
                    raise refusal("syntax", message, hint, routes.location)
                yield kinds.Choice(self._routes(routes), source)
            case syntax.Takes(condition, tasks, time):
                for name in self._listed(tasks, choices_allowed=False):
                    timed, ticks = self._number(name), self._timebase.ticks(time)
                    yield kinds.TimeRule(timed, self._condition(condition, timed), ticks, source)
            case syntax.Prefer(wish):
                weight = self._weights[source] // self.weight_step
                yield kinds.Preference(self._tests(wish), weight, source)
            case _:
                yield from (kinds.Placement(test, source) for test in self._tests(rule))

    def _number(self, name: syntax.Name) -> int:
        if self._pick and (member := self._pick.get(name_key(name.text))) is not None:
            return member
        number = self._declarations.number_of(name, self._source)
        return _UNKNOWN if number is None else number

    # ---- Precedence and routes

    def _precedence(
        self, condition: syntax.Expression, tasks: syntax.Expression
    ) -> Iterator[kinds.Constraint]:
        for task in dict.fromkeys(map(self._number, self._listed(tasks, choices_allowed=True))):
            yield kinds.Precedence(task, self._condition(condition, task), self._source)
        pending = [tasks]
        for part in pending:
            if isinstance(part, syntax.Group) and part.connective == "xor":
                yield kinds.Choice(self._routes(part), self._source)
            else:
                pending += syntax.children(part)

    def _listed(self, tasks: syntax.Expression, choices_allowed: bool) -> Iterator[syntax.Name]:
        """The names in a list of tasks, which holds nothing else but `and` and perhaps `xor`."""
        for node in syntax.walk(tasks):
            match node:
                case syntax.Name():
                    yield node
                case syntax.Group("and"):
                    pass
                case syntax.Group("xor") if choices_allowed:
                    pass
                case _:
                    raise _not_a_task_list(node)

    def _routes(self, routes: syntax.Expression) -> tuple[frozenset[int], ...]:
        """Every set of tasks that the nested routes allow."""
        if isinstance(routes, syntax.Name):
            if routes in self._groups:
                message = f"The group {written(routes.text)} cannot stand in a choice."
                hint = "List the tasks of each route, as in `choose (A, B) xor C`."
                raise refusal("bad-group", message, hint, routes.location)
            return (frozenset([self._number(routes)]),)
        if not isinstance(routes, syntax.Group) or routes.connective == "or":
            raise _not_a_task_list(routes)
        parts = [self._routes(item) for item in routes.items]
        count = sum if routes.connective == "xor" else prod
        if count(map(len, parts)) > limits.MAX_ROUTES:
            hint = "Write it as several smaller choices."
            raise limits.past_limit(limits.MAX_ROUTES, "routes in a choice", hint, routes.location)
        if routes.connective == "xor":
            return tuple(dict.fromkeys(route for part in parts for route in part))
        return tuple(dict.fromkeys(frozenset[int]().union(*picks) for picks in product(*parts)))

    def _condition(
        self, condition: syntax.Expression, task: int, alternative: bool = False
    ) -> logic.Formula:
        match condition:
            case syntax.Name():
                needed = self._number(condition)
                if needed != task or task == _UNKNOWN:
                    return logic.Finished(needed)
                self._findings.append(self._self_reference(condition, task, alternative))
                return logic.ALWAYS if alternative else logic.NEVER
            case syntax.Nothing():
                return logic.ALWAYS
            case syntax.Not(item):
                return logic.Not(self._condition(item, task))
            case syntax.Group(connective, items):
                parts = [self._condition(item, task, connective == "or") for item in items]
                return _JOINED[connective](tuple(parts))
        raise _not_a_task_list(condition)

    def _self_reference(self, name: syntax.Name, task: int, alternative: bool) -> Finding:
        declared = self._declarations.tasks[task].name
        if alternative:
            reading, hint = "is read as `nothing`", "Write `nothing` in its place."
        else:
            reading, hint = "counts as unfinished", "Name the task that was meant, or remove it."
        message = f"Task {written(declared)} stands in its own condition, where it {reading}."
        rules, place = (self._source.name,), (name.location,)
        return Finding("self-reference", "warning", message, hint, rules, (declared,), place)

    # ---- Placement

    def _tests(self, rule: syntax.Expression | syntax.Zoning) -> tuple[logic.Formula, ...]:
        if not isinstance(rule, syntax.Zoning):
            return (self._test(rule, among_tests=_has_test(rule)),)
        if len(rule.tasks) == 1 and rule.tasks[0] in self._groups:
            tasks = self._groups.tasks(rule.tasks[0], self._source)
        elif len({name_key(name.text) for name in rule.tasks}) == len(rule.tasks) > 1:
            tasks = tuple(map(self._number, rule.tasks))
        else:
            message = f"`{rule.kind}` needs a group, or two or more tasks, each named once."
            raise refusal("bad-value", message, f"Write `{rule.kind} A, B`.", self._source.location)
        pairs = (logic.Within(task, other, 0) for task, other in combinations(tasks, 2))
        return tuple(pairs if rule.kind == "together" else map(logic.Not, pairs))

    def _test(self, test: syntax.Expression, among_tests: bool = True) -> logic.Formula:
        if not among_tests:
            message = f"`{expression_text(test)}` does not say where a task goes."
            hint = (
                "Write an order as `A -> B`, a choice as `choose A xor B`, a place as `A with B` "
                "or `A at 3`. `prefer` takes only places, such as `prefer A before B`."
            )
            raise refusal("syntax", message, hint, test.location)
        match test:
            case syntax.With(task, other):
                return logic.Within(self._number(task), self._number(other), 0)
            case syntax.Within(task, distance, other):
                return logic.Within(self._number(task), self._number(other), distance)
            case syntax.At(task, first, last):
                return logic.At(self._number(task), first, last or logic.OPEN_END)
            case syntax.Before(task, other):
                return logic.Before(self._number(task), self._number(other))
            case syntax.RightAfter(task, other):
                return logic.RightAfter(self._number(task), self._number(other))
            case syntax.AtLast(task):
                return logic.AtLast(self._number(task))
            case syntax.Alone(task):
                return logic.Alone(self._number(task))
            case syntax.Not(item):
                return logic.Not(self._test(item))
            case syntax.IfThen(condition, consequence):
                return logic.AnyOf((logic.Not(self._test(condition)), self._test(consequence)))
            case syntax.Group(connective, items):
                return _JOINED[connective](tuple(map(self._test, items)))
        message = f"`{expression_text(test)}` stands bare in a rule of placement tests."
        hint = "Write each test in full (`A with B or A with C`), and precedence as its own rule."
        raise refusal("syntax", message, hint, test.location)


def _sides(rule: syntax.Rule) -> Iterator[tuple[syntax.Expression, syntax.Expression]]:
    """The parts of a rule that it sets against each other, and that cannot name one task."""
    match rule:
        case syntax.Prefer(wish):
            yield from _sides(wish)
        case syntax.Chain(links):
            yield from pairwise(links)
        case syntax.Between(task, after, before):
            yield from ((after, task), (task, before))
        case syntax.IfThen(condition, tasks) | syntax.Takes(condition, tasks) if not _has_test(
            condition
        ):
            yield condition, tasks
        case syntax.Zoning(_, names):
            yield from combinations(names, 2)
        case _ if isinstance(rule, syntax.Expression):
            for test in syntax.walk(rule):
                if isinstance(
                    test, syntax.With | syntax.Within | syntax.Before | syntax.RightAfter
                ):
                    yield test.task, test.other


def _has_test(expression: syntax.Expression) -> bool:
    return any(isinstance(node, syntax.Test) for node in syntax.walk(expression))


def _zoning_of(rule: syntax.Rule) -> syntax.Zoning | None:
    inner = rule.rule if isinstance(rule, syntax.Prefer) else rule
    return inner if isinstance(inner, syntax.Zoning) else None


def _not_a_task_list(node: syntax.Expression) -> InputError:
    match node:
        case syntax.Group("or"):
            message = "`or` cannot join the tasks that a rule is about."
            hint = (
                "To perform just one of them write `xor`; to have the rule hold for all, `and`. "
                "For a task that waits for either, put the `or` in its condition."
            )
        case syntax.Group():
            message, hint = "`xor` cannot stand here.", "Put the choice in a `choose` rule."
        case syntax.Not():
            message = "`not` cannot stand among the tasks that a rule is about."
            hint = "Use `if not A then B` to start B before A, `apart A, B` or `choose A xor B`."
        case syntax.Nothing():
            message, hint = "`nothing` is a condition, not a task.", "Name a task."
        case syntax.IfThen():
            message, hint = "A precedence rule has only one `if`.", "Join conditions with `and`."
        case _:
            message = "A placement test and bare task names do not mix in one rule."
            hint = "Write two rules. Between tests use `if … then …`, not an arrow."
    return refusal("syntax", message, hint, node.location)
