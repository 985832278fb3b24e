"""The process around the command line: its streams, its start and its end."""

import gc
import io
import os
import sys
import threading

_INTERRUPTED = 130


def main() -> None:
    # Loading makes many objects and no garbage, so frequent collections would only cost time.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console whose code page lacks a letter must not lose the whole answer for it.
            stream.reconfigure(errors="backslashreplace")
    try:
        from taktline.cli.app import app

        app(prog_name="taktline")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except SystemExit as leaving:
        # The answer is out. Do not wait for a method that is still building or compiling.
        if any(thread.name == "taktline-method" for thread in threading.enumerate()):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(leaving.code if isinstance(leaving.code, int) else 0)
        gc.freeze()  # Nor for a last collection.
        raise


if __name__ == "__main__":
    main()
