"""Compiled kernels on disk. No fault here may cost an answer: the kernel is then compiled anew.

This stands in for Numba's own cache, which sees a change only in a kernel's own file, raises on a
damaged file or a failed write, and makes paths that are too long for Windows.
"""

import hashlib
import os
import pickle
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.compiler import CompileResult

_FINGERPRINT_LENGTH = 12
_CHECKSUM_BYTES = 32
# Each change of the source leaves a folder behind, and installations may share the place.
_FOLDERS_KEPT = 8


class KernelCache:
    """The files of one kernel: one for each signature, holding a checksum and then the code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._packages = tuple(
            sorted({name.partition(".")[0] for name in (__name__, function.__module__)})
        )
        self._fingerprint = _first_fingerprint(self._packages)
        self._prefix = _digest(function.__module__, function.__qualname__)[:8]
        self.cache_path = _folder(self._fingerprint)

    @property
    def has_code(self) -> bool:
        """Whether some signature of the kernel is stored whole."""
        with suppress(OSError):
            if self.cache_path:
                return any(map(_content, self.cache_path.glob(f"{self._prefix}*")))
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled code, or none. Numba calls this before it compiles."""
        context.refresh()
        with suppress(Exception):
            if content := _content(self._file(signature, context.codegen())):
                return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store the code if that can be done. Numba calls this after it compiles."""
        # An upgrade during the run may have given this process modules of both releases.
        with suppress(Exception):
            is_current = fingerprint(self._packages) == self._fingerprint
            if is_current and not compiled.library.has_dynamic_globals:
                _store(self._file(signature, compiled.codegen), serialize.dumps(compiled._reduce()))

    def _file(self, signature: Any, generator: Any) -> Path:
        if self.cache_path is None:
            raise FileNotFoundError
        return self.cache_path / (self._prefix + _digest(signature, generator.magic_tuple())[:12])


def fingerprint(packages: tuple[str, ...]) -> str:
    """A digest of all that compiled code rests on: these packages whole, and the compiler."""
    sources = [
        (file.relative_to(folder).as_posix(), file.read_bytes())
        for folder in (Path(sys.modules[name].__path__[0]) for name in packages)
        for file in sorted(folder.rglob("*.py"))
    ]
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    return _digest(sources, versions, numba.config.BOUNDSCHECK)[:_FINGERPRINT_LENGTH]


_first_fingerprint = cache(fingerprint)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _content(file: Path) -> bytes | None:
    stored = file.read_bytes()
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def _store(file: Path, content: bytes) -> None:
    """Write beside the file and then swap, so that no other process reads half of it."""
    draft = file.with_name(f"_{secrets.token_hex(6)}")
    try:
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


@cache
def _folder(name: str) -> Path | None:
    """A folder in the first usual place that can be written. With none, each run compiles."""
    for place in _places():
        with suppress(OSError, ValueError):
            folder = place / name
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            with suppress(OSError):
                folder.touch()
                _remove_old_folders(place)
            return folder
    return None


def _places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "taktline")
    yield Path(__file__).parent.parent / "__pycache__" / "kernels"
    if user_cache := os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME"):
        yield Path(user_cache, "taktline")
    with suppress(RuntimeError):
        yield Path.home() / ".cache" / "taktline"


def _remove_old_folders(place: Path) -> None:
    pattern = re.compile(f"[0-9a-f]{{{_FINGERPRINT_LENGTH}}}")
    folders = [folder for folder in place.iterdir() if pattern.fullmatch(folder.name)]
    for folder in sorted(folders, key=lambda each: each.stat().st_mtime)[:-_FOLDERS_KEPT]:
        shutil.rmtree(folder)
