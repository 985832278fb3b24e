"""What `taktline open` does around the server: the port, the address, the browser, compiling."""

import os
import secrets
import socket
import subprocess
import sys
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread

from rulelang.findings import refusal
from taktline.io.files import read_bytes
from taktline.page.store import Store

_LOOPBACK = "127.0.0.1"


def serve(file: str | None, port: int, opens_browser: bool) -> None:
    """Run until Ctrl-C. If this work is being served already, lead there instead."""
    opened = Path(file).resolve() if file else None
    store = Store(opened)
    if file and not store.numbers():
        read_bytes(file)
    if address := store.claim():
        _announce("This work is already open at", address, opens_browser)
        return
    with _listening(port) as listener, _compiling(), suppress(KeyboardInterrupt):
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        address = f"http://{_LOOPBACK}:{port}/{token}/"
        store.publish(address)
        # The port holds the browser's request until the server has been imported.
        saying = ("Taktline is at", address, opens_browser)
        Thread(target=_announce, args=saying, daemon=True).start()
        from taktline.page.server import run

        run(store, listener, token)


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as fault:
        message = f"Port {port} cannot be used: {os.strerror(fault.errno or 0).lower()}."
        raise refusal("bad-value", message, "Leave out --port to get a free one.") from None


def _announce(words: str, address: str, opens_browser: bool) -> None:
    print(f"{words} {address}", flush=True)
    # With no screen, `webbrowser` would start a text browser in this terminal.
    has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & {
        *os.environ
    }
    if opens_browser and not (has_screen and webbrowser.open(address)):
        print("No browser could be started: paste the address into one.", file=sys.stderr)


@contextmanager
def _compiling() -> Iterator[None]:
    """Fill the cache of compiled code from another process, which cannot hold up this one."""
    command = [sys.executable, "-m", "taktline.page.compiling"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()
