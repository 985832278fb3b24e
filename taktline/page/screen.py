"""Ties one browser tab to its `Tab`: events go to the session's thread, and HTML comes back."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import background_tasks, ui
from nicegui.events import GenericEventArguments, ValueChangeEventArguments

from rulelang.completion import keywords
from taktline.page.frames import Frame, frame_of, progress_of
from taktline.page.session import Session, Tab
from taktline.page.views.actions import ACTIONS

_TICK_SECONDS = 0.2
_WATCH_SECONDS = 2
_LOOKING = ("show", "dismiss", "choose")


class Panel(ui.element, component="static/panel.js"):
    """HTML from a template. It is patched in place, and its controls emit `act`."""

    def show(self, html: str) -> None:
        if html != self._props.get("html"):
            self._props["html"] = html
            self.update()


class Screen:
    """The elements of one tab."""

    def __init__(self, session: Session, screens: set["Screen"], uploads: dict[str, Any]) -> None:
        self._tab = Tab(session, session.project.work.view)
        self._screens, self._uploads = screens, uploads
        self._is_stale = self._is_drawing = self._is_setting = False
        self._edits_under_way = 0
        self._top, self._progress = self._panel("top"), self._panel("progress")
        with ui.element("div").classes("desk") as self._desk:
            self._editor = ui.codemirror(on_change=self._typed, line_wrapping=True)
            self._view = self._panel("view")
        self._view.props["editor"] = {"id": self._editor.id, "keywords": keywords()}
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
            if job := self._tab.session.job:
                job.stop.set()
            self._tick()
            return
        if "files" in arguments:
            arguments["files"] = dict(map(self._uploads.pop, arguments["files"]))
        await self._change(name, arguments)

    def _typed(self, event: ValueChangeEventArguments[str]) -> None:
        async def store() -> None:
            await self._change("set_text", {"text": event.value})
            self._edits_under_way -= 1

        if not self._is_setting:
            self._edits_under_way += 1
            background_tasks.create(store())

    async def _change(self, name: str, arguments: dict[str, Any]) -> None:
        tab = self._tab

        def change() -> None:
            tab.notice, tab.faults, tab.remedy = "", (), None
            tab.is_refusing_files = "files" in arguments and name != "add_tables"
            tab.attempt(partial(ACTIONS[name], tab, **arguments))

        await self._in_turn(change)
        self.redraw()
        for other in self._screens - {self} if name not in _LOOKING else ():
            other._tab.notice = "The work was changed in another tab. This one shows it too."
            other.redraw()

    def redraw(self) -> None:
        self._is_stale = True
        if not self._is_drawing:
            self._is_drawing = True
            background_tasks.create(self._draw_until_fresh())

    async def _draw_until_fresh(self) -> None:
        try:
            while self._is_stale:
                self._is_stale = False
                await self.draw()
        finally:
            self._is_drawing = False

    async def draw(self) -> None:
        frame: Frame = await self._in_turn(partial(frame_of, self._tab))
        self._top.show(frame.top)
        self._view.show(frame.view)
        self._desk.classes(replace="desk with-editor" if frame.has_editor else "desk")
        self._tick()
        # While keys are on their way, the editor is ahead of the frame.
        if not self._edits_under_way:
            self._is_setting = True
            self._editor.value = frame.text
            self._is_setting = False
            self._editor.decorations = frame.underlines
            self._editor.line_tooltips = frame.tooltips
        self._changed_files = frame.changed_files

    def _tick(self) -> None:
        self._progress.show(progress_of(self._tab.session.job))

    async def _watch(self) -> None:
        if await self._in_turn(self._tab.project.files.changed_on_disk) != self._changed_files:
            self.redraw()
