"""Numba's compiler, without the work that kernels do not need.

Numba optimises every function together with all that it calls, twice, and makes machine code of
the whole. Deep in a search, the same code goes through that at each level of calls. Here only a
kernel that Python calls does, once.
"""

from collections.abc import Callable
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags

_WRAPPER = "_ZN7cpython"
"""How the function is named that unpacks the arguments of a call from Python."""


class KernelCompiler(Compiler):  # type: ignore[misc]
    """Compiles a kernel that Python calls to machine code, and any other to LLVM's code."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        state.flags = _Flags(state.flags)
        is_inner = state.flags.no_compile = state.flags.no_cpython_wrapper
        library = _InnerLibrary if is_inner else _LeafLibrary
        state.library = library(state.targetctx.codegen(), function.__name__)
        state.library.enable_object_caching()
        return super().compile_extra(function)


class _Flags(Flags):  # type: ignore[misc]
    """Options that all count as equal, as those of kernels differ in nothing that a callee needs.

    Numba compares them at each operator, and compiles `min` and its like anew where they differ.
    """

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags)

    def __hash__(self) -> int:
        return 0


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration and function.name.startswith(_WRAPPER):
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
            elif not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)


class _InnerLibrary(_Library):
    """Code that is only ever linked into that of its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _LeafLibrary(_Library):
    """The code of a kernel that Python calls, and of all that it calls."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)
