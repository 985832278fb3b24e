"""Tasks that no rule mentions, and placement rules that can never apply."""

from collections import defaultdict
from collections.abc import Iterator

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.merging import merged
from rulelang.checks.routes import narrowed
from rulelang.checks.wording import called, described, sentence, task_names
from rulelang.findings import Finding, Source, about
from rulelang.problem import Problem


def isolated_task_findings(problem: Problem) -> list[Finding]:
    """Only where most tasks have rules: otherwise having none is the usual thing on this line."""
    named = {task for constraint in problem.constraints for task in constraint.named_tasks()}
    if not problem.all(kinds.Precedence) or 2 * len(named) < len(problem.tasks):
        return []
    hint = "If it must follow or precede another task, add that rule. Otherwise all is well."
    isolated = [task for task in range(len(problem.tasks)) if task not in named]
    findings = []
    for task in isolated:
        message = f"No rule mentions task {described(problem, task)}, so it may go anywhere."
        names, place = problem.names([task]), (problem.tasks[task].source.location,)
        findings.append(Finding("isolated-task", "note", message, hint, (), names, place))
    message = f"No rule mentions {task_names(problem, isolated)}, so they may go anywhere."
    return merged(findings, message, hint.replace("If it", "If one"))


def never_applying(problem: Problem) -> Iterator[tuple[Source, Finding]]:
    """The placement rules and preferences that name tasks which one choice keeps apart."""
    choices = defaultdict(list)
    for choice in problem.all(kinds.Choice):
        for task in choice.tasks:
            choices[task].append(choice)
    if not choices:
        return
    tests: dict[Source, list[logic.Formula]] = defaultdict(list)
    for placement in problem.all(kinds.Placement):
        tests[placement.source].append(placement.test)
    for preference in problem.all(kinds.Preference):
        tests[preference.source] += preference.tests

    def excluding(test: logic.Formula) -> kinds.Choice | None:
        tasks = logic.tasks_in(test)
        naming = (choice for task in tasks for choice in choices.get(task, ()))
        return next((c for c in naming if narrowed([c], tasks, ()) is None), None)

    for source, own in tests.items():
        if own and (first := excluding(own[0])) and all(map(excluding, own[1:])):
            rivals = [task for task in logic.tasks_in(own[0]) if task in first.tasks]
            how = "is never performed" if len(rivals) == 1 else "are never performed together"
            message = (
                f"{sentence(called(source))} can never apply: {task_names(problem, rivals)} {how}, "
                "and a placement rule counts only where every task that it names is."
            )
            hint = "Write one rule for each alternative, or remove it."
            sources, names = [source, first.source], problem.names(rivals)
            yield source, about(sources, "redundant-rule", "warning", message, hint, names)
