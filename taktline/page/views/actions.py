"""The table of what a control may call, and the actions that belong to no one view."""

from collections.abc import Callable
from typing import TypeVar

from taktline.page.session import Tab

Action = TypeVar("Action", bound=Callable[..., None])

ACTIONS: dict[str, Callable[..., None]] = {}


def action(function: Action) -> Action:
    """Lets templates call the function, as `does("name", ...)`. It is given the `Tab` first."""
    ACTIONS[function.__name__] = function
    return function


@action
def show(tab: Tab, view: str) -> None:
    tab.show(view)


@action
def dismiss(tab: Tab) -> None:
    """Any action clears the tab's messages."""


@action
def choose(tab: Tab, **choices: str) -> None:
    tab.choices |= choices


@action
def read_again(tab: Tab) -> None:
    changed, session = tab.project.files.changed_on_disk(), tab.session
    if tab.work.file in changed:
        session.store.duplicate(tab.project.number)
        tab.notice = "The rules as they were on the page are under Start, as earlier work."
    for name in changed:
        tab.project.files.read_from_disk(name)


@action
def pass_over_changes(tab: Tab) -> None:
    for name in tab.project.files.changed_on_disk():
        tab.project.files.pass_over(name)
