"""Run as a program, this compiles the search into the cache. It ends when its input is closed."""

import os
import time

from stationsearch.run.warm_up import end_with_the_parent

# On two cores, even a process of low priority would slow the page's first loading.
_HEAD_START_SECONDS = 3


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)
    end_with_the_parent()
    time.sleep(_HEAD_START_SECONDS)
    from taktline.engine.auto import compile_kernels

    compile_kernels()
