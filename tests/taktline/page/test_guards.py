"""Who is let in. Every request goes to the test's own server; only its headers differ."""

import re
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from tests.support import ROOT, run

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGFrdGxpbmUgdGFrdGxpbg==",
}
REQUESTS = [
    ("GET", "", {}, 200),
    ("GET", "static/board.js", {}, 200),
    ("GET", "download/work.zip", {}, 200),
    ("GET", "completions?line=a", {}, 200),
    ("POST", "upload?name=a.csv", {}, 200),
    ("GET", SOCKET.replace("websocket", "polling"), {}, 200),
    ("GET", SOCKET, UPGRADE, 101),
]


def status(server, method, path, headers):
    address = urlsplit(server.address)
    connection = HTTPConnection(address.hostname, address.port, timeout=180)
    try:
        connection.request(method, path, headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


@pytest.mark.parametrize(("method", "path", "headers", "admitted"), REQUESTS)
def test_only_the_token_from_the_page_itself_is_let_in(server, method, path, headers, admitted):
    address = urlsplit(server.address)
    root, own = address.path, {"Origin": f"http://{address.netloc}"}
    assert status(server, method, root + path, headers | own) == admitted
    for wrong in ("/", f"{root[:-2]}/", f"{root[:-1]}x/", f"/x/..{root}"):
        assert status(server, method, wrong + path, headers | own) == 403
    for foreign in (
        {"Host": f"elsewhere.example:{address.port}"},
        {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"},
        {"Origin": "http://elsewhere.example"},
        {"Origin": f"http://127.0.0.1:{address.port + 1}"},
        {"Origin": "null"},
    ):
        assert status(server, method, root + path, headers | foreign) == 403


def test_the_address_is_on_the_loopback_with_a_long_token(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", server.address)


def test_a_port_in_use_or_a_missing_file_gets_its_mend(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        answer = run("open", "--port", taken.getsockname()[1])
    assert (answer.exit_code, "Leave out --port" in answer.stderr) == (2, True)
    answer = run("open", tmp_path / "none.xlsx")
    assert (answer.exit_code, "There is no file" in answer.stderr) == (2, True)


def test_with_no_browser_it_says_so_and_ctrl_c_ends_it_cleanly(tmp_path):
    environment = {"XDG_STATE_HOME": str(tmp_path), "PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-m", "taktline", "open"]
    with subprocess.Popen(command, env=environment, **pipes) as process:
        try:
            started = SimpleNamespace(address=process.stdout.readline().split()[-1])
            assert "paste the address" in process.stderr.readline()
            assert status(started, "GET", urlsplit(started.address).path, {}) == 200
            process.send_signal(signal.SIGINT)
            assert (process.wait(300), process.stderr.read()) == (0, "")
        finally:
            process.kill()
