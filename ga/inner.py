"""Decorators for the kernels that only other kernels call."""

from typing import Any

from numba import types

from stationsearch.kernel import Function, inlined, leaf


def inner(function: Function) -> Function:
    """A leaf that Python must not call."""
    return _trimmed(leaf(function))


def inner_inlined(function: Function) -> Function:
    return _trimmed(inlined(function))


def _trimmed(compiled: Function) -> Function:
    """Halves the compile time, by leaving out two things that Numba would make for each kernel.

    One is the code that unpacks every array of every named tuple for a call from Python. The
    other is a further copy of the kernel for each constant that is passed to it.
    """
    dispatcher: Any = compiled
    dispatcher.targetoptions.update(no_cpython_wrapper=True, no_cfunc_wrapper=True)
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(types.unliteral, arguments)), keywords
    )
    return compiled
