"""Prices in words, for the terminal and the reports alike."""

from itertools import groupby
from typing import assert_never

from rulelang.constraints import Preference
from rulelang.findings import Source, in_words
from rulelang.names import written
from rulelang.objectives import Objective
from rulelang.units import shown
from taktline.commands.price.answer import Price, Pricing
from taktline.views.line_figures import StationFigures
from taktline.views.text import counted, rule_name, rule_text, timed
from taktline.views.verdicts import Verdict

_NOUNS = {"operators": "operator", "stations": "station", "machines": "machine", "moves": "move"}


def objectives_shown(pricing: Pricing) -> list[str]:
    """`preferences` says nothing where there are none."""
    problem = pricing.problem
    names = [str(o) for o in problem.objectives if not o.is_weight or problem.all(Preference)]
    return names or [str(problem.objectives[0])]


def whole_values(pricing: Pricing) -> dict[str, float]:
    """Empty where the whole file has no balance."""
    return {str(goal.name): goal.value for goal in pricing.objectives if goal.value is not None}


def saving(pricing: Pricing, price: Price) -> float | None:
    """By how much it is proved to gain, at least, on the objective that it saves on."""
    before, after = (
        whole_values(pricing).get(price.saves or ""),
        price.values.get(price.saves or ""),
    )
    return None if before is None or after is None else round(before - after, 9)


def figure(pricing: Pricing, objective: str, value: float) -> str:
    """`8`, or `1.85 min`."""
    return timed(value, pricing.problem.unit if Objective(objective).time_power else None)


def amount(pricing: Pricing, objective: str, value: float) -> str:
    """`8 operators`, or `cycle 1.85 min`."""
    if objective in _NOUNS:
        return counted(int(value), _NOUNS[objective])
    return f"{objective} {figure(pricing, objective, value)}"


def gain(pricing: Pricing, objective: str, *, singular: bool = False) -> str:
    """`save an operator`; `singular` makes it `saves`."""
    if pricing.status == "infeasible":
        verb, what = "allow", "a balance"
    elif objective in _NOUNS:
        verb, what = "save", f"{'an' if objective == 'operators' else 'a'} {_NOUNS[objective]}"
    elif objective == "cycle":
        verb, what = "shorten", "the cycle"
    else:
        verb, what = "lower", f"`{objective}`"
    return f"{verb}{'s' * singular} {what}"


def called(statement: Source) -> str:
    """R7 (`apart wet, electrical`)."""
    text = " ".join(rule_text(statement).split())
    return f"{rule_name(statement)} (`{text}`)" if text else rule_name(statement)


def as_written(pricing: Pricing) -> str:
    if pricing.status == "infeasible":
        return "infeasible"
    if not whole_values(pricing):
        return "no balance was found, nor proved impossible"
    return ", ".join(
        amount(pricing, goal.name, goal.value or 0)
        + f" (not proved, bound {shown(goal.bound)})" * (not goal.proved)
        for goal in pricing.objectives
        if goal.name in objectives_shown(pricing)
    )


def without(pricing: Pricing, price: Price) -> str:
    """The sentence of a price that has a balance to show."""
    rules = in_words(map(called, price.statements))
    doubt = "" if price.proved else f" {standing(pricing, price)}."
    opening = "Without" if price.proved or price.saves else "No cost is proved, but without"
    return f"{opening} {rules}: {effect(pricing, price)}.{doubt}"


def effect(pricing: Pricing, price: Price) -> str:
    """`8 operators instead of 9`, and so for each objective that changes."""
    before = whole_values(pricing)
    after = {name: price.values[name] or 0 for name in objectives_shown(pricing)}
    if not before:
        return f"a balance with {', '.join(amount(pricing, *each) for each in after.items())}"
    return ", ".join(
        f"{amount(pricing, name, value)} instead of {shown(before[name])}"
        for name, value in after.items()
        if value != before[name]
    )


def standing(pricing: Pricing, price: Price) -> str:
    """What is proved of a price, and what is not."""
    if price.proved:
        return "Proved"
    unproved = list(price.values)[len(price.proved_objectives)]
    if not price.saves:
        known = [f"`{n}`" for n in price.proved_objectives if n in objectives_shown(pricing)]
        nothing = f". No cost on {in_words(known)}" * bool(known)
        doubt = ", as more time may find this with the rule kept" * bool(price.result)
        return f"Open on `{unproved}`{doubt}{nothing}"
    if (bound := price.bounds[unproved]) < (price.values[unproved] or 0):
        return (
            f"The gain is proved; `{unproved}` may go as low as {figure(pricing, unproved, bound)}"
        )
    return f"The gain is proved; `{unproved}` is not proved for the whole file"


def open_groups(pricing: Pricing) -> list[tuple[str, list[Source]]]:
    """The open prices that have no balance to show, under what is known of them."""
    unshown = (price for price in pricing.prices if not price.result)
    groups = groupby(unshown, lambda price: standing(pricing, price))
    return [(known, [price.statements[0] for price in prices]) for known, prices in groups]


def free_rules(pricing: Pricing) -> str:
    if not (count := pricing.free):
        return "" if pricing.prices else "There is no hard rule to price."
    rules = counted(count, "other rule" if pricing.prices else "rule")
    if pricing.status == "infeasible":
        return f"Dropping any one of {rules} leaves it infeasible."
    return f"{rules} costs nothing." if count == 1 else f"{rules} cost nothing, each by itself."


def about_the_smallest_set(pricing: Pricing) -> str:
    first = str(pricing.problem.objectives[0])
    size = len(pricing.smallest_set.rules) if pricing.smallest_set else 0
    gains = gain(pricing, first, singular=True)
    match status := pricing.smallest_set_status:
        case "not-needed":
            return ""
        case "smallest":
            return f"No single rule is enough. The smallest set whose dropping {gains} has {size}."
        case "found":
            return f"Dropping {size} rules together {gains}. Whether fewer would do is open."
        case "none":
            if not (pricing.free or pricing.prices):
                return ""
            return f"Even dropping every rule would not {gain(pricing, first)}."
        case "open":
            return f"Whether dropping several rules together {gains} is open."
        case _:
            assert_never(status)


def verdict(pricing: Pricing) -> Verdict:
    if pricing.complete:
        detail = "Every price is proved."
        if pricing.status == "infeasible":
            return Verdict("bad", "Infeasible as written", detail)
        return Verdict("good", "Complete", detail)
    unproved = sum(not price.proved for price in pricing.prices)
    detail = "Every single rule's price is proved, but not the smallest set."
    if unproved:
        detail = (
            f"No proof for {unproved:,} of {counted(pricing.free + len(pricing.prices), 'price')}."
        )
        if all(price.proved_objectives for price in pricing.prices):
            detail += f" On {pricing.problem.objectives[0]} all are proved."
    elif not pricing.free and not pricing.prices:
        detail = "The whole file is not proved."
    advice = "The run was interrupted." if pricing.interrupted else "Raise --time-limit for more."
    return Verdict("open", "Not complete", f"{detail} {advice}")


def parts_of(station: StationFigures) -> dict[str, tuple[str, ...]]:
    """Its tasks under the name of each leg or side that has some; or all under no name."""
    parts = {side.name: tuple(each.task for each in side.tasks) for side in station.sides}
    parts |= {"entry": station.entry or (), "exit": station.exit or ()}
    return {f"{name}: ": tasks for name, tasks in parts.items() if tasks} or {"": station.tasks}


def tasks_of(station: StationFigures) -> str:
    parts = parts_of(station).items()
    return "; ".join(name + " ".join(map(written, tasks)) for name, tasks in parts)
