"""What a method, bound, check or writer can honour. Everything else is refused by name."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.findings import Finding, InputError, Location, Source, about, error
from rulelang.objectives import Objective
from rulelang.problem import Problem


@dataclass(frozen=True)
class Support:
    """Kinds of constraint and objectives. A rule is covered if its kind is, or all it lowers to."""

    kinds: tuple[type, ...]
    objectives: tuple[Objective, ...]
    atoms: tuple[type, ...] = (logic.At, logic.Within, logic.Before)
    """What placement tests may be made of. Like `BASIC`, the default never grows."""
    lowers: type = object
    """Only rules of this class are read through their primitives."""

    def covers(self, problem: Problem) -> bool:
        return not self.other_rules(problem) and not self._other_objectives(problem)

    def refusals(self, problem: Problem, who: str, hint: str) -> list[Finding]:
        """Findings that name all that is not covered. `who` starts their sentences."""
        place = Location(problem.syntax.file)
        return refused(who, self.other_rules(problem), "", hint) + [
            error("unsupported", f"{who} cannot minimise `{objective}`.", hint, place)
            for objective in self._other_objectives(problem)
        ]

    def require(self, problem: Problem, who: str) -> None:
        """Raise `InputError` unless the problem is covered."""
        if findings := self.refusals(problem, who, "Leave it out."):
            raise InputError(findings)

    def other_rules(self, problem: Problem) -> list[Source]:
        rules = (rule for rule in problem.constraints if type(rule) not in self.kinds)
        tests = [(rule.test, rule.source) for rule in problem.all(kinds.Placement)]
        tests += ((logic.AllOf(rule.tests), rule.source) for rule in problem.all(kinds.Preference))
        return [
            rule.source
            for rule in rules
            if not isinstance(rule, self.lowers)
            or any(type(part) not in self.kinds for part in rule.lowered(problem.tasks))
        ] + [s for test, s in tests if any(type(a) not in self.atoms for a in logic.atoms(test))]

    def _other_objectives(self, problem: Problem) -> list[Objective]:
        return [objective for objective in problem.objectives if objective not in self.objectives]


BASIC = Support(
    kinds=(
        *(kinds.Precedence, kinds.Choice, kinds.TimeRule, kinds.Placement, kinds.Preference),
        *(kinds.CycleLimit, kinds.StationLimit, kinds.OperatorLimit, kinds.Crew, kinds.Confidence),
        *(kinds.SumLimit, kinds.LabelLimit),
    ),
    objectives=(
        *(Objective.STATIONS, Objective.OPERATORS, Objective.CYCLE),
        *(Objective.PREFERENCES, Objective.SMOOTHNESS, Objective.MACHINES),
    ),
)
"""What nearly everything supports. It never grows: whatever learns a further primitive or
objective says so in a `Support` of its own, and the rest goes on refusing it."""

BASIC_CHECKS = replace(BASIC, objectives=tuple(Objective), lowers=kinds.ContentLimit)
"""The same for checks, which minimise nothing and read all but the content limits as written."""


def refused(who: str, sources: Iterable[Source], reason: str, hint: str) -> list[Finding]:
    """One refusal that names all the statements, or none if there are none."""
    rules = list(dict.fromkeys(sources))
    if not rules:
        return []
    first, *others = rules
    more = f", nor {len(others)} more" if others else ""
    message = f"{who} cannot honour {first.name} (`{first.text}`){more}. {reason}"
    return [about(rules, "unsupported", "error", message.strip(), hint)]
