"""Prices on the terminal: a sentence for each rule that costs something."""

from textwrap import wrap

from rich.console import Console

from taktline.commands.price import wording
from taktline.commands.price.answer import Price, Pricing
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain, toned, took
from taktline.views.text import counted

_MOST_BALANCES = 5
_MOST_OPEN_RULES = 40


def print_pricing(screen: Console, pricing: Pricing) -> None:
    def say(text: str, style: str = "") -> None:
        if text:
            screen.print(plain(text, style), soft_wrap=True)

    print_opening(screen, pricing.problem, pricing.findings)
    say(f"As written: {wording.as_written(pricing)}.")
    screen.print()
    gaining = [price for price in pricing.prices if price.result]
    for number, price in enumerate(gaining):
        say(wording.without(pricing, price))
        if number < _MOST_BALANCES:
            _print_balance(screen, price)
    if len(gaining) > _MOST_BALANCES:
        say("The other balances are in the report (-o prices.html) and in --json.", "dim")
    for known, statements in wording.open_groups(pricing):
        say(f"{counted(len(statements), 'rule')}. {known}:", "yellow")
        for statement in statements[:_MOST_OPEN_RULES]:
            say(f"  {wording.called(statement)}")
        if (more := len(statements) - _MOST_OPEN_RULES) > 0:
            say(f"  and {more:,} more, which --json lists")
    if pricing.prices:
        screen.print()
    say(wording.free_rules(pricing))
    say(wording.about_the_smallest_set(pricing))
    if pricing.smallest_set:
        say(wording.without(pricing, pricing.smallest_set))
        _print_balance(screen, pricing.smallest_set)
    verdict = wording.verdict(pricing)
    ending = f" {took(pricing.seconds, interrupted=False)}. {verdict.detail}"
    screen.print(toned(verdict.heading, verdict.tone) + ending, soft_wrap=True)


def _print_balance(screen: Console, price: Price) -> None:
    """The tasks in their order of work, with a bar between stations."""
    stations = (
        (wording.tasks_of(station) or "(empty)")
        + f" ({station.operators} operators)" * (station.operators > 1 and not station.sides)
        for station in price.stations
    )
    width = max(1, screen.width - 2)
    for line in wrap(" | ".join(stations), width, break_long_words=False, break_on_hyphens=False):
        screen.print(plain(f"  {line}", "dim"), soft_wrap=True)
