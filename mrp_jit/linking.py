"""Functions that only compiled code calls, made cheap to compile.

Left alone, numba compiles such a function once more for each constant that it is given, and optimises it and makes
machine code of it, only to do so again within each caller.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


def linked(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Translate a function once for each list of types, and leave the rest to the kernels that call it."""
    translated = numba.njit(no_cpython_wrapper=True, pipeline_class=_Translator, **options)(function)
    template = translated.get_call_template
    translated.get_call_template = lambda types, named: template(tuple(map(numba.types.unliteral, types)), named)
    return translated


class _ForLinking(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Translator(Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _ForLinking(state.targetctx.codegen(), state.func_id.func_qualname)
        state.targetctx = state.targetctx.subtarget(get_executable=_placeholder)
        return super().define_pipelines()


def _placeholder(*_: object) -> Any:
    """In place of machine code. numba wants a built-in function that differs from all others, and never calls it."""
    return object().__sizeof__
