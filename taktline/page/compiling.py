"""Run as a program, this compiles the search into the cache. It ends when its input is closed."""

import os
import sys
import time
from threading import Thread

# On two cores, even a process of low priority would slow the page's first loading.
_HEAD_START_SECONDS = 3


def _end_with_the_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)
    Thread(target=_end_with_the_server, daemon=True).start()
    time.sleep(_HEAD_START_SECONDS)
    from taktline.engine.auto import compile_kernels

    compile_kernels(loads_too=False)
