"""The `taktline` program: its commands, and what becomes of their errors."""

from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from rulelang.findings import InputError, refusal
from taktline.cli.answering import INTERNAL_FAULT, UNREADABLE, print_json
from taktline.cli.options import with_option_groups
from taktline.engine.internal_faults import crash, has_crashed
from taktline.io.json_documents import json_document

COMMANDS = (
    "solve",
    "allocate",
    "check",
    "verify",
    "diff",
    "merge",
    "sweep",
    "price",
    "compare",
    "convert",
    "fmt",
    "template",
)
# Typer exports only this subclass of it, and where the class lives depends on the release.
_UsageError: Any = typer.BadParameter.__base__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"taktline {import_module('importlib.metadata').version('taktline')}")
        raise typer.Exit


@app.callback()
def taktline(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Balance assembly lines from rules.

    Exit status: 0 done, 1 the answer is no, 2 the input cannot be read, 3 nothing found in time,
    4 a fault in Taktline.
    """


def _exiting(command: Callable[..., int]) -> Callable[..., None]:
    """A command returns its exit status, or raises `InputError`."""

    @wraps(command)
    def run(**given: Any) -> None:
        try:
            status = command(**given)
        except InputError as fault:
            _report(fault, as_json=given.get("json", False))
            status = INTERNAL_FAULT if has_crashed(fault.findings) else UNREADABLE
        except Exception as fault:
            _report(InputError([crash(fault)]), as_json=given.get("json", False))
            status = INTERNAL_FAULT
        raise typer.Exit(status)

    return run


def _report(fault: InputError, as_json: bool) -> None:
    if as_json:
        print_json(json_document({}, fault.findings))
    else:
        from taktline.views.terminal.findings import print_findings
        from taktline.views.terminal.screen import console

        print_findings(console(stderr=True), fault.findings)


class _Command(TyperCommand):
    """A command whose usage errors honour --json."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """With --json, a call that cannot be read is answered in JSON too."""
        as_json = "--json" in args
        try:
            return super().parse_args(ctx, args)
        except _UsageError as fault:
            if not as_json:
                raise
            _report(
                refusal("bad-value", fault.format_message(), f"See `taktline {self.name} --help`."),
                as_json,
            )
            raise typer.Exit(UNREADABLE) from None


_MODULES = {"open": "taktline.page.cli"} | {n: f"taktline.commands.{n}.cli" for n in COMMANDS}
for _name, _module in _MODULES.items():
    _command = import_module(_module).command
    app.command(_name, cls=_Command)(_exiting(with_option_groups(_command)))
