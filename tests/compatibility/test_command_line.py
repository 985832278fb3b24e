"""Each call ends as it did in the first release. Files, options and JSON keys may only be added."""

import json
import os
import shlex
import signal
import subprocess
import sys

import pytest

from tests.compatibility.calls import CALLS, COMMANDS, MADE, transcript

RECORDED = [json.loads(line) for line in (MADE / "calls.jsonl").read_text().splitlines()]
# The values that no method, tie, clock or wording may change. Of all others, only the type is kept.
FIXED = {
    *("format", "status", "method", "unit", "name", "value", "proved", "cycle_limit", "valid"),
    *("equal", "feasible", "complete", "code", "severity", "demand", "best_demand", "applies"),
    *("working_time", "min_efficiency", "file", "outputs", "changed", "saving", "allowed_by"),
}


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return [json.loads(line) for line in transcript(tmp_path_factory.mktemp("calls")).splitlines()]


def facts(value, path="", key=""):
    """The place and type of everything in a JSON document, with the value if that is fixed."""
    yield f"{path}: {type(value).__name__}"
    if isinstance(value, dict):
        for name, item in value.items():
            yield from facts(item, f"{path}.{name}", name)
    elif isinstance(value, list):
        for item in value:
            yield from facts(item, f"{path}[]", key)
    elif key in FIXED:
        yield f"{path} = {round(value, 9) if isinstance(value, float) else value}"


def lost(then, now):
    return sorted(set(then) - set(now))


@pytest.mark.parametrize("number", range(len(CALLS)), ids=[call[:50] for call in CALLS])
def test_call(number, today):
    then, now = RECORDED[number], today[number]
    assert (now["call"], now["status"]) == (then["call"], then["status"])
    assert lost(then["new_files"], now["new_files"]) == []
    assert lost(then.get("options", ()), now.get("options", ())) == []
    assert lost(facts(then.get("json")), facts(now.get("json"))) == []


@pytest.mark.parametrize("command", COMMANDS)
def test_the_calls_use_every_option_that_the_release_had(command):
    (listed,) = (each["options"] for each in RECORDED if each["call"] == f"{command} --help")
    used = {word for call in CALLS if call.startswith(command) for word in shlex.split(call)}
    # `--scheduler` needs a cluster, which the tests of `solve_many` set up.
    assert set(lost(listed, used)) <= {"-h", "--output", "--scheduler"}


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="It needs a named pipe.")
def test_ctrl_c_before_there_is_an_answer_exits_with_130(tmp_path):
    os.mkfifo(pipe := tmp_path / "line.rules")
    call = [sys.executable, "-m", "taktline", "solve", pipe]
    # Opening the pipe returns once Taktline is reading it.
    with subprocess.Popen(call) as process, pipe.open("w"):
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
