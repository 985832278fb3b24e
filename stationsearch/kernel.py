"""The decorators for compiled inner loops."""

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from stationsearch.clock import COMPILING
from stationsearch.kernel_cache import cache_folder

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint64]
Flags = NDArray[np.uint8]

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_fingerprints: dict[Any, str] = {}
_configuring = threading.Lock()


def leaf(function: Function) -> Function:
    """Compile on first call, cache on disk, and run without the GIL.

    The function creates no array and returns none, as it is compiled without reference counting.
    With that on, each call counts every array in every named tuple that it is given up and down,
    which costs more than most kernels do.
    """
    return _compiled(function)


def inner(function: Function) -> Function:
    """A leaf that only other kernels may call: a call from Python would crash the process."""
    return _trimmed(_compiled(function))


def inlined(function: Function) -> Function:
    """An inner kernel that is so small and so hot that its callers should hold a copy."""
    return _trimmed(_compiled(function, forceinline=True))


def _trimmed(compiled: Function) -> Function:
    """Halves the compile time, by leaving out two things that Numba would make for each kernel.

    One is the code that unpacks every array of every named tuple for a call from Python. The
    other is a further copy of the kernel for each constant that is passed to it.
    """
    dispatcher: Any = compiled
    dispatcher.targetoptions.update(no_cpython_wrapper=True)
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return compiled


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether calling the kernel is likely to need no compiling."""
    folder = cache_folder()
    index = f"*.{function.__name__}-*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
    is_loaded = bool(getattr(function, "signatures", None))
    return is_loaded or bool(folder and any((folder / _fingerprints[function]).rglob(index)))


def _compiled(function: Function, **options: bool) -> Function:
    fingerprint = _fingerprint(function)
    folder = cache_folder()
    with _configuring:
        # Numba reads this setting as it decorates, and not again.
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = os.fspath(folder / fingerprint) if folder else usual
        try:
            compiled = numba.njit(function, cache=folder is not None, **_OPTIONS, **options)
        finally:
            numba.config.CACHE_DIR = usual
    _fingerprints[compiled] = fingerprint
    return cast(Function, compiled)


def _fingerprint(function: Callable[..., Any]) -> str:
    """Covers the kernels that the module imports: Numba notices a change only in its own file."""
    imported = {
        _fingerprints[value]
        for value in function.__globals__.values()
        if callable(value) and getattr(value, "py_func", None) and value in _fingerprints
        if value.__module__ != function.__module__
    }
    sources = [_digest(__name__), _digest(function.__module__), *sorted(imported)]
    return hashlib.sha256("".join(sources).encode()).hexdigest()[:16]


@cache
def _digest(module: str) -> str:
    return hashlib.sha256(Path(str(sys.modules[module].__file__)).read_bytes()).hexdigest()


class _StopTheClock(event.Listener):  # type: ignore[misc]
    """Numba sends this event only where the cache had nothing."""

    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] in _fingerprints:
            COMPILING.start()

    def on_end(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] in _fingerprints:
            COMPILING.stop()


event.register("numba:compile", _StopTheClock())
