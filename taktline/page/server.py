"""The web server: the page, and the few addresses that its scripts and links use."""

import asyncio
import gc
import secrets
import socket
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any
from urllib.parse import quote

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse
from fastapi.staticfiles import StaticFiles
from nicegui import ui

from rulelang import limits
from rulelang.completion import completions
from rulelang.findings import InputError
from taktline.page.frames import head
from taktline.page.guard import Guard
from taktline.page.screen import Screen
from taktline.page.session import Session
from taktline.page.store import Store
from taktline.page.views import board, out
from taktline.views.text import clean

_MOST_WAITING_UPLOADS = 20


def run(store: Store, listener: socket.socket, token: str) -> None:
    session, uploads = Session(store), dict[str, tuple[str, bytes]]()
    session.in_turn(lambda: session.project.loaded)
    app = FastAPI(openapi_url=None)
    _add_routes(app, f"/{token}", session, uploads)
    _add_page(session, uploads)
    ui.run_with(
        app,
        title="Taktline",
        favicon=Path(__file__).with_name("static") / "icon.svg",
        language="en-US",
        mount_path=f"/{token}",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=60,
        gzip_middleware_factory=None,
        message_history_length=50,
        show_welcome_message=False,
    )
    config = uvicorn.Config(
        Guard(app, listener.getsockname()[1], token),
        log_level="error",
        proxy_headers=False,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=1,
    )
    gc.freeze()  # A collection that went through all the libraries would stall the page.
    try:
        uvicorn.Server(config).run([listener])
    finally:
        session.stop()


def _add_page(session: Session, uploads: dict[str, tuple[str, bytes]]) -> None:
    screens: set[Screen] = set()

    def redraw() -> None:
        for screen in screens:
            screen.redraw()

    # NiceGUI sends the empty page early only because it has timers. The drawing may take long.
    @ui.page("/", response_timeout=600)
    async def page() -> None:
        loop = asyncio.get_running_loop()
        session.on_change = lambda: loop.call_soon_threadsafe(redraw)
        ui.add_head_html(head())
        await Screen(session, screens, uploads).draw()


def _add_routes(
    app: FastAPI, root: str, session: Session, uploads: dict[str, tuple[str, bytes]]
) -> None:
    app.mount(f"{root}/static", StaticFiles(directory=Path(__file__).with_name("static")))

    async def in_turn(function: Callable[[], Any]) -> Any:
        try:
            return await asyncio.wrap_future(session.in_turn(function))
        except InputError as fault:
            return PlainTextResponse(str(fault), 404)

    @app.post(f"{root}/upload")
    async def upload(request: Request, name: str) -> str:
        """Hold a file until an action names it. Of one that is too large, enough to refuse it."""
        data, key = bytearray(), secrets.token_hex()
        async for chunk in request.stream():
            data += chunk[: limits.MAX_FILE_BYTES + 1 - len(data)]
        uploads[key] = clean(PureWindowsPath(name).name).strip(". ") or "upload", bytes(data)
        for stale in list(uploads)[:-_MOST_WAITING_UPLOADS]:
            del uploads[stale]
        return key

    @app.get(f"{root}/places")
    async def places(task: str) -> Any:
        return await in_turn(lambda: board.places(session.project, task))

    @app.get(f"{root}/completions")
    async def complete(line: str) -> Any:
        return completions(session.project.last_problem, line)

    @app.get(f"{root}/download/{{what}}")
    async def download(what: str) -> Any:
        def response() -> Response:
            name, data = out.download(session.project, what)
            headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
            return Response(data, headers=headers, media_type="application/octet-stream")

        return await in_turn(response)
