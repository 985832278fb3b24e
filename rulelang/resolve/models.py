"""The models of a mixed line with their shares, and the limit on each model's load."""

from collections.abc import Container, Iterator, Sequence
from fractions import Fraction

from rulelang.constraints import Constraint, CycleLimit, Peak
from rulelang.findings import (
    Finding,
    Location,
    Source,
    about,
    did_you_mean,
    error,
    in_words,
)
from rulelang.names import name_key, written
from rulelang.task import Model, Task
from rulelang.text import syntax
from rulelang.units import written_number

_OTHER_MEANINGS = ("machine", "line", "sd", "side")
# Thirds and the like, cut to whole per cents, miss 100 by no more than this.
_ROUNDING = 2
_MOST_NAMES_SHOWN = 8
# Up to this many per cent, a peak was more likely meant on top of the cycle.
_MOST_LIKELY_EXCESS = 50
# Up to here, a bare peak was more likely meant as a multiple of the cycle.
_MOST_LIKELY_FACTOR = 2


def models_of(stated: syntax.Statement | None, findings: list[Finding]) -> tuple[Model, ...]:
    """A faulty mix still gives its names, so that the tasks' times raise no further error."""
    if stated is None or not isinstance(stated.body, syntax.Models):
        return ()
    shares: dict[str, syntax.Share] = {}
    for share in stated.body.shares:
        name, key = share.model, name_key(share.model.text)
        if key in shares:
            message = f"The model {written(name.text)} is named twice."
            hint = "Name each model once, with its whole share."
            places = name.location, shares[key].model.location
            findings.append(error("bad-value", message, hint, *places))
        elif key in _OTHER_MEANINGS:
            message = f"A model cannot be called `{name.text}`: a task's `{key}` is no time of one."
            hint = f"Give it another name, such as `{name.text}_model`."
            findings.append(error("bad-value", message, hint, name.location))
        else:
            shares[key] = share
    findings += _faults_of_sum(stated.body.shares, stated.source)
    total = sum(share.amount.amount for share in shares.values()) or 1
    return tuple(Model(s.model.text, s.amount.amount / total) for s in shares.values())


def _faults_of_sum(shares: Sequence[syntax.Share], source: Source) -> Iterator[Finding]:
    total = sum((share.amount.amount for share in shares), Fraction(0))
    if odd := [share for share in shares if share.is_percent != shares[0].is_percent]:
        message = "This mix has both per cents and quantities."
        hint = "Write `%` after every share, or after none."
        yield error("bad-value", message, hint, odd[0].amount.location)
    elif not total:
        hint = "Give at least one model a share of more than 0."
        yield about([source], "bad-value", "error", "No model of this mix is built.", hint)
    elif not shares[0].is_percent and total != 1 and all(s.amount.amount < 1 for s in shares):
        message = f"The shares add up to {written_number(total)}, not to 1."
        hint = "They count in these proportions. Correct a share, or write whole quantities."
        yield about([source], "bad-value", "warning", message, hint)
    elif shares[0].is_percent and total != 100:
        message = f"The shares add up to {written_number(total)}%, not to 100%."
        are_equal = len({share.amount.amount for share in shares}) == 1
        amounts = (1 if are_equal else written_number(share.amount.amount) for share in shares)
        mix = ", ".join(
            f"{written(s.model.text)} {n}" for s, n in zip(shares, amounts, strict=True)
        )
        hint = f"To keep their proportions, write quantities: `models {mix}`."
        if abs(total - 100) > _ROUNDING:
            hint = f"Correct a share{', or add the missing model' * (total < 100)}. {hint}"
        yield about([source], "bad-value", "error", message, hint)


def doubts_about_models(
    stated: syntax.Statement | None, timed: Container[str], unused: Sequence[syntax.Name]
) -> Iterator[Finding]:
    """Of misspelt models. `timed` are those that some task gives a time for.

    `unused` are the attributes with numbers that no statement reads. One model may well have no
    time of its own: the tasks' usual times are then its times.
    """
    if stated is None or not isinstance(stated.body, syntax.Models):
        return
    models = [share.model for share in stated.body.shares]
    untimed = {name_key(model.text): model for model in models if name_key(model.text) not in timed}
    strays = []
    for name in unused:
        # The model that lacks times is the likelier one to be meant.
        suspects = (m for m in [*untimed.values(), *models] if did_you_mean(name.text, [m.text]))
        if (meant := next(suspects, None)) is None:
            strays.append(name.text)
            continue
        message = f"`{name.text}` is not a model, so this time has no effect."
        places: tuple[Location, ...] = name.location, meant.location
        # Here all of a model's times would be lost, not just one.
        if untimed.pop(name_key(meant.text), None):
            hint = f"`models` has `{meant.text}`, which no task names. Spell the two alike."
            yield error("bad-value", message, hint, *places)
        else:
            hint = f"Did you mean `{meant.text}`?"
            yield Finding("unused-attribute", "warning", message, hint, locations=places)
    if len(untimed) > 1 or (untimed and strays):
        names = in_words((written(model.text) for model in untimed.values()), "or")
        message = f"No task has a time for {names}, so the tasks' usual times count."
        example = written([*untimed.values()][-1].text)
        hint = f"Give a model's own time as in `task A 40 {example} 55`.{_numbers_for(strays)}"
        places = tuple(model.location for model in untimed.values())
        yield Finding("unused-setting", "warning", message, hint, locations=places)


def doubts_about_peak(constraints: Sequence[Constraint], tick: Fraction) -> list[Finding]:
    """Of a peak below the cycle limit, which may be a slip for one above it."""
    peak = next((rule for rule in constraints if isinstance(rule, Peak)), None)
    cycle = next((rule.cycle for rule in constraints if isinstance(rule, CycleLimit)), 0)
    if peak is None or peak.most >= (1 if peak.of_cycle else cycle):
        return []
    message = "This peak is below the cycle limit, so no station can use the whole cycle."
    amount, hint = 100 * peak.most, "A peak is usually above it, as in `peak 120%`."
    if peak.of_cycle and amount <= _MOST_LIKELY_EXCESS:
        percent = written_number(amount)
        hint = f"For {percent}% above the cycle, write `peak {written_number(100 + amount)}%`."
    if not peak.of_cycle and 1 <= (factor := peak.most * tick) <= _MOST_LIKELY_FACTOR:
        percent = written_number(100 * factor)
        hint = f"For {written_number(factor)} times the cycle, write `peak {percent}%`."
    return [about([peak.source], "unused-setting", "warning", message, hint)]


def _numbers_for(names: Sequence[str]) -> str:
    shown = in_words(map(written, names[:_MOST_NAMES_SHOWN]))
    return f" The tasks have numbers for {shown}." if names else ""


def no_models(source: Source, tasks: Sequence[Task]) -> Finding:
    """The error of a `peak` without `models`."""
    names = list(dict.fromkeys(name for task in tasks for name, _ in task.attributes))
    hint = "Name them with their shares, as in `models sedan 60%, wagon 40%`, or remove `peak`."
    hint += _numbers_for(names)
    message = "`peak` limits the load of each model, and there are no models."
    return about([source], "bad-value", "error", message, hint)
