"""Where compiled kernels are kept between runs."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def cache_folder() -> Path | None:
    """The first of the usual places that can be written, or none: then each run compiles."""
    for folder in _candidates():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "taktline")
    yield Path(__file__).parent / "__pycache__" / "kernels"
    if user_cache := os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME"):
        yield Path(user_cache, "taktline")
    with suppress(RuntimeError):
        yield Path.home() / ".cache" / "taktline"
