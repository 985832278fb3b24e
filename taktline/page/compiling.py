"""Run as a program, this compiles the search into the cache. It ends when its input is closed."""

import os
import sys
from threading import Thread


def _end_with_the_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)
    Thread(target=_end_with_the_server, daemon=True).start()
    from stationsearch import search

    if not search.is_compiled():
        search.compile_kernels()
