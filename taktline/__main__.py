"""The process around the command line: its streams, its start and its end."""

import errno
import gc
import io
import logging
import os
import sys
import threading
from typing import Any, TextIO

from taktline.cli.answering import INTERNAL_FAULT, INTERRUPTED, UNREADABLE
from taktline.engine.internal_faults import LOG


class _Output(io.FileIO):
    """A standard stream that drops what cannot be written, so that the command still ends well."""

    has_failed = False
    """For another reason than that its reader has left, as `head` does."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as fault:
            # Windows reports a closed pipe as an invalid argument.
            _Output.has_failed |= fault.errno not in (errno.EPIPE, errno.EINVAL)
            return len(data)


def _forgiving(stream: TextIO) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    # A console whose code page lacks a letter must not lose the whole answer for it.
    stream.reconfigure(errors="backslashreplace")
    if stream.isatty():
        return stream
    output = io.BufferedWriter(_Output(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(output, stream.encoding, stream.errors, line_buffering=True)


def _exit_status() -> int:
    try:
        from taktline.program import app

        app(prog_name="taktline")
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemExit as leaving:
        return leaving.code if isinstance(leaving.code, int) else 0
    except Exception:
        LOG.exception("A fault in Taktline")
    return INTERNAL_FAULT


def main() -> None:
    # Loading makes many objects and no garbage, so frequent collections would only cost time.
    gc.set_threshold(100_000)
    sys.stdout, sys.stderr = _forgiving(sys.stdout), _forgiving(sys.stderr)
    LOG.addHandler(logging.StreamHandler())
    status = _exit_status()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    if _Output.has_failed and status != INTERNAL_FAULT:
        print("The answer could not be printed whole. See that its file has room.", file=sys.stderr)
        status = UNREADABLE
    # The answer is out. Do not wait for a method that is still building or compiling.
    if any(thread.name == "taktline-method" for thread in threading.enumerate()):
        os._exit(status)
    gc.freeze()  # Nor for a last collection.
    sys.exit(status)


if __name__ == "__main__":
    main()
