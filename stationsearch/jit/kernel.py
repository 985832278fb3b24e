"""The decorators for compiled inner loops. With `NUMBA_DISABLE_JIT=1` they run as plain Python.

This uses options and classes that Numba keeps private, so `pyproject.toml` caps its release.
"""

from collections.abc import Callable
from typing import Any, NoReturn, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.registry import CPUDispatcher
from numpy.typing import NDArray

from stationsearch.jit.compiler import KernelCompiler
from stationsearch.jit.kernel_cache import KernelCache
from stationsearch.jit.references import by_reference
from stationsearch.run.clock import COMPILING

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint64]
Flags = NDArray[np.uint8]
# Kernels read the fields of a NumPy record as attributes, which its type cannot express.
Record = Any
Records = Any

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def leaf(function: Function) -> Function:
    """A kernel that Python calls. It compiles on first call, is cached, and runs without the GIL.

    The function creates no array and returns none, as it is compiled without reference counting.
    With that on, each call counts every array in every named tuple that it is given up and down,
    which costs more than most kernels do.
    """
    if numba.config.DISABLE_JIT:
        # Compiled arithmetic wraps round and divides by zero in silence.
        return np.errstate(all="ignore")(function)
    return cast(Function, _LeafKernel(function))


def inner(function: Function) -> Function:
    """A kernel that only other kernels may call. A call from Python raises `TypeError`."""
    return _inner(function)


def inlined(function: Function) -> Function:
    """An inner kernel that is so small and so hot that its callers should hold a copy."""
    return _inner(function, forceinline=True)


def record_type(whole: str, real: str = "") -> np.dtype[np.void]:
    """A record with these 64-bit integer and floating-point fields."""
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    plain = np.dtype(fields, align=True)
    return np.dtype((_PythonRecord, plain)) if numba.config.DISABLE_JIT else plain


class _PythonRecord(np.void):  # type: ignore[misc]
    """A record whose fields are attributes outside compiled code too, even one named `size`."""

    def __getattribute__(self, name: str) -> Any:
        is_field = name in super().__getattribute__("dtype").names
        return self[name] if is_field else super().__getattribute__(name)

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def _inner(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    return cast(Function, _InnerKernel(function, no_cpython_wrapper=True, **options))


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """A compiled function."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options, pipeline_class=KernelCompiler)


class _LeafKernel(_Kernel):
    """A kernel that Python calls, with this project's cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache = KernelCache(function)

    @property
    def has_cache(self) -> bool:
        return self._cache.cache_path is not None

    @property
    def is_cached(self) -> bool:
        return bool(self.signatures) or self._cache.has_code

    def typeof_pyval(self, value: Any) -> Any:
        kind = by_reference(super().typeof_pyval(value))
        self._types_active_call.add(kind)  # Numba keeps types only weakly.
        return kind


class _InnerKernel(_Kernel):
    """A kernel with no machine code of its own, and one copy whatever constants it is passed."""

    def __call__(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError(f"`{self.__name__}` is an inner kernel: only other kernels may call it")

    def add_overload(self, compiled: Any) -> None:
        """Numba finds a callee by its entry point. There is none, so its description stands in."""
        key = compiled.fndesc
        self.targetctx.insert_user_function(key, compiled.fndesc, [compiled.library])
        self.overloads[tuple(compiled.signature.args)] = compiled._replace(entry_point=key)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(numba.types.unliteral, arguments)), keywords)


class _StopTheClock(event.Listener):  # type: ignore[misc]
    """Keeps compiling off the clock. Numba sends this event only where the cache had nothing."""

    def on_start(self, compiling: Any) -> None:
        if isinstance(compiling.data["dispatcher"], _LeafKernel):
            COMPILING.start()

    def on_end(self, compiling: Any) -> None:
        if isinstance(compiling.data["dispatcher"], _LeafKernel):
            COMPILING.stop()


event.register("numba:compile", _StopTheClock())
