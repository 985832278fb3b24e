"""What a method, bound, check or writer can honour. Everything else is refused by name."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.bundle_rules import BundleRule
from rulelang.findings import Finding, InputError, Location, Source, about, error
from rulelang.objectives import Objective
from rulelang.problem import Problem

_FOR_ALLOCATE = (
    "It is about a bundle line, where operators share operations.",
    "Use `taktline allocate`, or leave it out.",
)


@dataclass(frozen=True)
class Support:
    """Kinds of rule and of test, and objectives. A rule is covered if all that it lowers to is."""

    kinds: tuple[type, ...]
    objectives: tuple[Objective, ...]
    atoms: tuple[type, ...] = (logic.At, logic.Within, logic.Before)
    """What placement tests may be made of. Like `BASIC`, the default never grows."""
    lowers: type = object
    """Only rules of this class are read through their primitives."""

    def plus(self, *more: type | Objective) -> "Support":
        """The same with further kinds of rule, kinds of test, and objectives."""
        types = [each for each in more if isinstance(each, type)]
        return replace(
            self,
            kinds=(*self.kinds, *(each for each in types if not issubclass(each, logic.Atom))),
            atoms=(*self.atoms, *(each for each in types if issubclass(each, logic.Atom))),
            objectives=(*self.objectives, *(each for each in more if isinstance(each, Objective))),
        )

    def covers(self, problem: Problem) -> bool:
        return not self.other_rules(problem) and not self._other_objectives(problem)

    def refusals(self, problem: Problem, who: str, hint: str) -> list[Finding]:
        """Findings that name all that is not covered. `who` starts their sentences."""
        place = Location(problem.syntax.file)
        others, of_bundles = self.other_rules(problem), self._other_bundle_rules(problem)
        found = refused(who, others[: len(others) - len(of_bundles)], "", hint)
        found += refused(who, of_bundles, *_FOR_ALLOCATE)
        return found + [
            error("unsupported", f"{who} cannot minimise `{objective}`.", hint, place)
            for objective in self._other_objectives(problem)
        ]

    def require(self, problem: Problem, who: str) -> None:
        """Raise `InputError` unless the problem is covered."""
        if findings := self.refusals(problem, who, "Leave it out."):
            raise InputError(findings)

    def other_rules(self, problem: Problem) -> list[Source]:
        rules = (rule for rule in problem.constraints if type(rule) not in self.kinds)
        others = [
            rule.source
            for rule in rules
            if not isinstance(rule, self.lowers)
            or any(type(part) not in self.kinds for part in rule.lowered(problem.tasks))
        ]
        for kind, sources in problem.test_kinds.items():
            others += sources if kind not in self.atoms else ()
        return others + self._other_bundle_rules(problem)

    def _other_bundle_rules(self, problem: Problem) -> list[Source]:
        return [] if BundleRule in self.kinds else [rule.source for rule in problem.bundle_rules]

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

CHECKS_WITH_LINE_LIMITS = BASIC_CHECKS.plus(
    logic.RightAfter, logic.AtLast, logic.Alone, kinds.OwnLimit, kinds.MoveLimit
)

WITH_EVERY_TEST = BASIC.plus(logic.RightAfter, logic.AtLast, logic.Alone)
WITH_LINE_LIMITS = WITH_EVERY_TEST.plus(kinds.OwnLimit, kinds.MoveLimit, Objective.MOVES)

WITH_TWO_SIDES = WITH_LINE_LIMITS.plus(kinds.TwoSided)
"""The rules that a two-sided line cannot take are refused as it is read."""


def refused(who: str, sources: Iterable[Source], reason: str, hint: str) -> list[Finding]:
    """One refusal that names all the statements, or none if there are none."""
    rules = list(dict.fromkeys(sources))
    if not rules:
        return []
    first, *others = rules
    more = f", nor {len(others)} more" if others else ""
    message = f"{who} cannot honour {first.name} (`{first.text}`){more}. {reason}"
    return [about(rules, "unsupported", "error", message.strip(), hint)]
