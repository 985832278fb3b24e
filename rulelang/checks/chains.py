"""Many precedence rules that follow one another, told as one chain."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from rulelang import logic
from rulelang.checks.wording import called, described, listed, rule_names
from rulelang.constraints import Precedence
from rulelang.findings import Source
from rulelang.graph import topological_order
from rulelang.problem import Problem

_FEWEST_RULES = 4
_MOST_TASKS_SHOWN = 6


def chain_text(problem: Problem, tasks: Sequence[int]) -> str:
    """`1 -> 2 -> 3 -> ... -> 30 -> 31`."""
    names = [described(problem, task) for task in tasks]
    if len(names) > _MOST_TASKS_SHOWN:
        names[3:-2] = ["..."]
    return " -> ".join(names)


def rules_and_chains(problem: Problem, sources: Sequence[Source]) -> str:
    """As `rule_names`, but each long chain is named once, after the other statements."""
    left, chains = dict.fromkeys(sources), []
    while True:
        tasks, links = _longest_chain([r for r in problem.all(Precedence) if r.source in left])
        if len(links) < _FEWEST_RULES:
            break
        chains.append(f"the chain {chain_text(problem, tasks)} ({len(links):,} rules)")
        left = {source: None for source in left if source not in links}
    if not chains:
        return rule_names(sources)
    others = map(called, left) if len(left) <= _FEWEST_RULES else [rule_names(left)]
    return listed([*others, *chains])


def _longest_chain(rules: list[Precedence]) -> tuple[list[int], set[Source]]:
    """Its tasks in order, and the statements of its arcs. Rules with a circle have none."""
    arcs: dict[int, dict[int, Source]] = defaultdict(dict)
    for rule in rules:
        for part in logic.conjuncts(rule.condition):
            if isinstance(part, logic.Finished):
                arcs[rule.task][part.task] = rule.source
    named = dict.fromkeys(each for task in arcs for each in (task, *arcs[task]))
    order = topological_order(named, ((earlier, task) for task in arcs for earlier in arcs[task]))
    if len(order) < len(named):
        return [], set()
    length: dict[int, int] = {}
    for task in order:
        length[task] = 1 + max((length[earlier] for earlier in arcs[task]), default=0)
    tasks = sorted(order, key=length.__getitem__)[-1:]
    while tasks and arcs[tasks[-1]]:
        tasks.append(max(arcs[tasks[-1]], key=length.__getitem__))
    return tasks[::-1], {arcs[task][earlier] for task, earlier in pairwise(tasks)}
