"""A sweep over moves or over operators on the terminal: a row for each limit."""

from rich.console import Console

from taktline.commands.sweep.trade_off.answer import TradeOff
from taktline.commands.sweep.trade_off.report import remarks, table, tiles, verdict
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain, toned, took
from taktline.views.terminal.tables import grid


def print_trade_off(screen: Console, answer: TradeOff) -> None:
    print_opening(screen, answer.problem, answer.findings)
    for heading, text in [*((tile.name, str(tile)) for tile in tiles(answer)), *remarks(answer)]:
        screen.print(plain(f"{heading}: {text}"), soft_wrap=True)
    short = {"Pieces an hour": "Per hour", "Balance efficiency": "Balance"}
    screen.print(grid(table(answer).without_empty_columns().renamed(short)))
    outcome, time = verdict(answer), took(answer.seconds, answer.interrupted, answer.method)
    screen.print(toned(outcome.heading, outcome.tone) + f" {time}.", soft_wrap=True)
