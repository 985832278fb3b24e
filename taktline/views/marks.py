"""Which tasks and rules the findings are about, so that drawings can mark them."""

from collections import defaultdict
from collections.abc import Sequence

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.findings import SEVERITIES, Finding, Severity
from rulelang.problem import Problem


class Marks:
    """The tasks and rules that each finding is about. Findings are numbered from 1."""

    def __init__(self, problem: Problem, findings: Sequence[Finding] = ()) -> None:
        self.findings = findings
        self.tasks: list[frozenset[int]] = []
        """For each finding, the tasks that it names, or else those of its rules."""
        self.numbers: dict[int, list[int]] = defaultdict(list)
        self._rules: list[frozenset[str]] = []
        named: dict[str, set[int]] = defaultdict(set)
        for rule in problem.constraints if findings else ():
            named[rule.source.name].update(rule.named_tasks())
        for number, finding in enumerate(findings, 1):
            # After its first rule, a warning lists those that explain it, which are sound.
            rules = finding.rules if finding.severity == "error" else finding.rules[:1]
            tasks = {t for t in map(problem.task_named, finding.tasks) if t is not None}
            self.tasks.append(frozenset(tasks or (t for rule in rules for t in named[rule])))
            for task in self.tasks[-1]:
                self.numbers[task].append(number)
            self._rules.append(frozenset(rules))

    def of_task(self, task: int) -> Severity | None:
        return self._gravest(self.numbers.get(task, ()))

    def of_rule(self, rule: kinds.Precedence) -> dict[int, Severity | None]:
        """By task of the condition: those that a finding names, or all where it names none."""
        numbers = defaultdict(list)
        for number in self.numbers.get(rule.task, ()):
            if rule.source.name in self._rules[number - 1]:
                needed = frozenset(logic.tasks_in(rule.condition))
                for task in needed & self.tasks[number - 1] or needed:
                    numbers[task].append(number)
        return {task: self._gravest(found) for task, found in numbers.items()}

    def _gravest(self, numbers: Sequence[int]) -> Severity | None:
        found = {self.findings[number - 1].severity for number in numbers}
        return next((severity for severity in SEVERITIES if severity in found), None)
