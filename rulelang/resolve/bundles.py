"""The settings of a bundle line, with their operators, operations and machines looked up."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from fractions import Fraction

from rulelang import bundle_rules as kinds
from rulelang import limits
from rulelang.findings import Finding, Location, Source, about, did_you_mean, error
from rulelang.names import name_key, written
from rulelang.resolve.groups import Groups
from rulelang.resolve.settings import Settings, setting
from rulelang.resolve.tasks import Declarations
from rulelang.text import syntax

_MOST_RATING = 300


class BundleResolver:
    """Makes the `BundleRule`s, and reports what is wrong with any."""

    def __init__(
        self,
        settings: Settings,
        declarations: Declarations,
        groups: Groups,
        findings: list[Finding],
    ) -> None:
        self._settings = settings
        self._declarations = declarations
        self._groups = groups
        self._findings = findings
        self._unknown: set[str] = set()
        self._users: dict[str, list[int]] = defaultdict(list)
        for number, task in enumerate(declarations.tasks):
            if machine := task.machine or task.handwork:
                self._users[name_key(machine)].append(number)

    def rules(self, objectives: tuple[str, ...]) -> Iterator[kinds.BundleRule]:
        named = [s for s in self._settings.values() if isinstance(s.body, syntax.Operator)]
        if len(named) > limits.MAX_BUNDLE_SIZE:
            place, hint = (
                named[limits.MAX_BUNDLE_SIZE].source.location,
                "List one line's operators.",
            )
            raise limits.past_limit(limits.MAX_BUNDLE_SIZE, "operators", hint, place)
        for statement in self._settings.values():
            source = statement.source
            match statement.body:
                case syntax.Operator(name, ratings):
                    yield kinds.Operator(name.text, self._ratings(ratings, source), source)
                case syntax.Absent(names):
                    yield kinds.Absent(tuple(map(self._operator_named, names)), source)
                case syntax.PerOperator("operations", most):
                    yield kinds.OperationsPerOperator(most, source)
                case syntax.PerOperator("machines", most):
                    yield kinds.MachinesPerOperator(most, source)
                case syntax.LeastShare(percent):
                    yield kinds.LeastShare(self._share(percent, source), source)
                case syntax.Tolerance(percent):
                    yield kinds.Tolerance(self._share(percent, source), source)
                case syntax.Reach(places):
                    yield kinds.Reach(places, source)
                case syntax.Minimize() if {"assignments", "distance"} & set(objectives):
                    yield kinds.BundleObjective(source)

    def _ratings(
        self, ratings: tuple[syntax.Rating, ...], source: Source
    ) -> tuple[tuple[int, Fraction], ...]:
        """A task's own rating wins over its group's, and that over its machine's."""
        by_machine, by_group, by_task = layers = [dict[int, Fraction]() for _ in range(3)]
        seen: dict[str, Fraction] = {}
        for rating in ratings:
            subject, percent, key = rating.subject, rating.percent, name_key(rating.subject.text)
            if percent > _MOST_RATING or seen.setdefault(key, percent) != percent:
                self._findings.append(_bad_rating(rating))
            if (task := self._declarations.find(key)) is not None:
                by_task[task] = percent
            elif subject in self._groups:
                by_group |= dict.fromkeys(self._groups.tasks(subject, source), percent)
            elif key in self._users:
                by_machine |= dict.fromkeys(self._users[key], percent)
            elif key not in self._unknown and not self._declarations.are_incomplete:
                self._unknown.add(key)
                self._findings.append(self._unknown_subject(subject))
        merged = {task: percent for layer in layers for task, percent in layer.items()}
        return tuple((task, merged[task] / 100) for task in sorted(merged) if merged[task])

    def _unknown_subject(self, subject: syntax.Name) -> Finding:
        """A warning, since a factory's skill matrix serves many products."""
        tasks = self._declarations.tasks
        known = [name for t in tasks for name in (t.name, t.machine, t.handwork) if name]
        message = f"`{subject.text}` is no operation or machine here, so its ratings are not used."
        hint = f"{did_you_mean(subject.text, known)}Correct it, unless it is for another product."
        return Finding("unknown-skill", "warning", message, hint, locations=(subject.location,))

    def _operator_named(self, name: syntax.Name) -> str:
        """With no `operator` statements, today's line says who there is."""
        bodies = (statement.body for statement in self._settings.values())
        known = [body.name.text for body in bodies if isinstance(body, syntax.Operator)]
        today = setting(self._settings, syntax.Today)
        if today and not known:
            if not today.stations:
                return name.text  # The loader has yet to read it.
            known = [station.label for station in today.stations if station.label]
        for spelling in known:
            if name_key(spelling) == name_key(name.text):
                return spelling
        # With nobody named, the line that `verify` is given may have the name.
        if (known or today) and not self._declarations.are_incomplete:
            self._findings.append(unknown_operator(name.text, known, name.location))
        return name.text

    def _share(self, percent: Fraction, source: Source) -> Fraction:
        if percent > 100:
            message, hint = "This is more than the whole.", "Write from 0% to 100%."
            self._findings.append(about([source], "bad-value", "error", message, hint))
        return percent / 100


def unknown_operator(name: str, known: Collection[str], place: Location) -> Finding:
    hint = f"{did_you_mean(name, known)}Correct the name."
    if not known:
        hint = "Name the operators with --skills or --today, or else lower `operators`."
    return error("unknown-operator", f"There is no operator {written(name)}.", hint, place)


def _bad_rating(rating: syntax.Rating) -> Finding:
    place = rating.subject.location
    if rating.percent > _MOST_RATING:
        hint = "100% is the standard pace, and 0% says that the operator cannot do it."
        return error("bad-value", f"This rating is above {_MOST_RATING}%.", hint, place)
    message = f"This operator has two ratings for `{rating.subject.text}`."
    return error("bad-value", message, "Keep one.", place)
