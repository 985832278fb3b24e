"""The models of a mixed line with their shares, and the limit on each model's load."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from rulelang.findings import Finding, Source, about, error, in_words
from rulelang.names import name_key, written
from rulelang.task import Model, Task
from rulelang.text import syntax
from rulelang.units import written_number

_OTHER_MEANINGS = ("machine", "line", "sd", "side")
# Thirds and the like, cut to whole per cents, miss 100 by no more than this.
_ROUNDING = 2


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


def no_models(source: Source, tasks: Sequence[Task]) -> Finding:
    """The error of a `peak` without `models`."""
    names = list(dict.fromkeys(name for task in tasks for name, _ in task.attributes))
    hint = "Name them with their shares, as in `models sedan 60%, wagon 40%`, or remove `peak`."
    if names:
        hint += f" The tasks have numbers for {in_words(map(written, names[:8]))}."
    message = "`peak` limits the load of each model, and there are no models."
    return about([source], "bad-value", "error", message, hint)
