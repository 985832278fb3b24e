"""Starts a fresh interpreter that sees the same packages as this one."""

import os
import subprocess
import sys


def start_python(code: str, stdout: int) -> subprocess.Popen[bytes]:
    """Its input is a pipe, whose closing tells it that this process has gone."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        # Ctrl-C reaches only the parent, which then decides what becomes of this one.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
