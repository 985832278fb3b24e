"""Ties one browser tab to its `Tab`: events go to the session's thread, and HTML comes back."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

import nicegui.elements.codemirror  # noqa: F401  It serves the library that `Editor` imports.
from nicegui import background_tasks, ui
from nicegui.events import GenericEventArguments

from rulelang.completion import keywords
from taktline.page.frames import Frame, frame_of, progress_of
from taktline.page.session import Session, Tab
from taktline.page.views.actions import ACTIONS

_TICK_SECONDS = 0.2
_WATCH_SECONDS = 2
_LOOKING = ("show", "dismiss", "choose")


class Panel(ui.element, component="static/panel.js"):
    """HTML from a template. It is patched in place, and its controls emit `act`."""


class Editor(ui.element, component="static/editor.js"):
    """The rules' text. It emits `edit`."""


class Screen:
    """The elements of one tab."""

    def __init__(self, session: Session, screens: set["Screen"], uploads: dict[str, Any]) -> None:
        self._tab = Tab(session, session.project.work.view)
        self._screens, self._uploads = screens, uploads
        self._is_stale = self._is_drawing = False
        self._edits = 0
        self._changed_files: list[str] = []
        self._top, self._progress = self._panel("top"), self._panel("progress")
        with ui.element("div") as self._desk:
            self._editor = Editor().on("edit", self._typed)
            self._view = self._panel("view").props("has-board")
        _set(self._editor, "keywords", keywords())
        ui.timer(_TICK_SECONDS, self._tick)
        ui.timer(_WATCH_SECONDS, self._watch)
        screens.add(self)
        ui.context.client.on_delete(lambda: screens.discard(self))

    def _panel(self, name: str) -> Panel:
        return Panel().classes(f"{name}-panel").on("act", self._act)

    async def _in_turn(self, function: Callable[[], Any]) -> Any:
        return await asyncio.wrap_future(self._tab.session.in_turn(function))

    async def _act(self, event: GenericEventArguments) -> None:
        name, arguments = event.args["name"], event.args["arguments"]
        if name == "stop":  # Not in turn, which might take a while to come.
            self._tab.session.stop()
            self._tick()
            return
        if "files" in arguments:
            arguments["files"] = dict(map(self._uploads.pop, arguments["files"]))
        await self._change(name, arguments)

    async def _typed(self, event: GenericEventArguments) -> None:
        self._edits = event.args.pop("edits")
        await self._change("set_text", event.args)

    async def _change(self, name: str, arguments: dict[str, Any]) -> None:
        tab = self._tab

        def change() -> None:
            tab.notice = ""
            if name != "set_text":  # The next key must not sweep a message away.
                tab.faults, tab.remedy = (), None
                tab.is_refusing_files = "files" in arguments and name != "add_tables"
            tab.attempt(partial(ACTIONS[name], tab, **arguments))

        await self._in_turn(change)
        self.redraw()
        for other in self._screens - {self} if name not in _LOOKING else ():
            other._tab.notice = "The work was changed in another tab. This one shows it too."
            other.redraw()

    def redraw(self) -> None:
        self._is_stale = True
        if not self._is_drawing and self._view.client.has_socket_connection:
            self._is_drawing = True
            background_tasks.create(self._draw_until_fresh())

    async def _draw_until_fresh(self) -> None:
        try:
            while self._is_stale:
                await self.draw()
        finally:
            self._is_drawing = False

    async def draw(self) -> None:
        # These edits are ahead of the frame in the session's queue, so it will have them.
        self._is_stale, edits = False, self._edits
        frame: Frame = await self._in_turn(partial(frame_of, self._tab))
        _set(self._top, "html", frame.top)
        _set(self._view, "html", frame.view)
        _set(self._editor, "shown", {"text": frame.text, "edits": edits, "marks": frame.marks})
        self._desk.classes(replace="desk with-editor" if frame.has_editor else "desk")
        self._changed_files = frame.changed_files
        self._tick()

    def _tick(self) -> None:
        _set(self._progress, "html", progress_of(self._tab.session.job))
        if self._is_stale:  # The tab was not connected when the work changed.
            self.redraw()

    async def _watch(self) -> None:
        if await self._in_turn(self._tab.project.files.changed_on_disk) != self._changed_files:
            self.redraw()


def _set(element: ui.element, name: str, value: object) -> None:
    if element.props.get(name) != value:
        element.props[name] = value
