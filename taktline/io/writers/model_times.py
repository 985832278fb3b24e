"""Tasks from a table with a time for each model, as a person would declare them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from rulelang.names import name_key
from rulelang.text import syntax


def own_times(task: syntax.Task, models: Collection[str]) -> dict[str, syntax.Quantity]:
    """By the keys in `models`; none unless every model has one, so that the usual time is idle."""
    stated = {name_key(each.name.text): each.value for each in task.attributes}
    times = {
        model: replace(time, unit=time.unit or task.time.unit)
        for model in models
        if isinstance(time := stated.get(model), syntax.Quantity)
    }
    return times if len(times) == len(models) else {}


def with_usual_times(
    tasks: Sequence[syntax.Statement], settings: Sequence[syntax.Statement]
) -> list[syntax.Statement]:
    """Each such task leads with the time that most pieces take, and names the other models."""
    bodies = [setting.body for setting in settings]
    unit = next((body.unit for body in bodies if isinstance(body, syntax.Unit)), None)
    mix = [share for body in bodies if isinstance(body, syntax.Models) for share in body.shares]
    shares = {name_key(share.model.text): share.amount.amount for share in mix}
    short = [_shortened(task, shares, unit, ()) for task in tasks]
    declared = (task.body for task in short if isinstance(task.body, syntax.Task))
    unnamed = shares.keys() - {name_key(a.name.text) for task in declared for a in task.attributes}
    # Two models that no task names would be taken for misspelt.
    if len(unnamed) > 1 and tasks:
        short[0] = _shortened(tasks[0], shares, unit, unnamed)
    return short


def _shortened(
    statement: syntax.Statement,
    shares: Mapping[str, Fraction],
    unit: str | None,
    kept: Collection[str],
) -> syntax.Statement:
    task = statement.body
    assert isinstance(task, syntax.Task)
    if not (statement.source.location.cell and (times := own_times(task, shares))):
        return statement

    def taking(time: syntax.Quantity) -> list[str]:
        return [m for m, own in times.items() if (own.amount, own.unit) == (time.amount, time.unit)]

    usual = max(times.values(), key=lambda t: (t.amount > 0, sum(shares[m] for m in taking(t))))
    attributes = []
    for attribute in task.attributes:
        if (key := name_key(attribute.name.text)) not in times:
            attributes.append(attribute)
        elif key in kept or key not in taking(usual):
            # A model's bare time has the unit of its task's.
            own = None if times[key].unit == usual.unit else times[key].unit or unit
            attributes.append(replace(attribute, value=replace(times[key], unit=own)))
    return replace(statement, body=replace(task, time=usual, attributes=tuple(attributes)))
