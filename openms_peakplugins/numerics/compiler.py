"""Shortens the first run: subkernels are linked and optimised once, as part of the kernel that calls them.

numba optimises every function together with all that it calls, and makes machine code of each. For a deep tree of
small functions that repeats most of the work at every level, although only the root is ever run.
"""

import gc
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import NativeLowering

from .borrowing import BorrowingLowering

# This leans on numba's internals, so releases that it has not been tested with take the slower way.
_TESTED_RELEASES = ((0, 61), (0, 68))
# At Python's default of 700, looking for garbage takes an eighth of the compiling.
_OBJECTS_PER_COLLECTION = 100_000


class _WithoutEngine:
    """numba's code generator, less the one call that needs machine code."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _SubkernelLibrary(JITCodeLibrary):
    """Holds a subkernel's intermediate code for its callers, and gives the JIT engine nothing."""

    @property
    def codegen(self) -> Any:
        return _WithoutEngine(self._codegen)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _KernelLibrary(JITCodeLibrary):
    def finalize(self) -> None:
        # Callers first, since the linker keeps only what is called already.
        self._linking_libraries = list(reversed(_callees_first(self, {})))
        super().finalize()


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for callee in library._linking_libraries:
        if callee not in found and isinstance(callee, _SubkernelLibrary):
            _callees_first(callee, found)
        found[callee] = None
    return found


class _KernelCompiler(Compiler):
    library_type: type = _KernelLibrary

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (BorrowingLowering if each is NativeLowering else each, aim) for each, aim in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_type(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        usual = gc.get_threshold()
        gc.set_threshold(usual[0] and max(usual[0], _OBJECTS_PER_COLLECTION))
        try:
            return super().compile_extra(function)
        finally:
            gc.set_threshold(*usual)


class _SubkernelCompiler(_KernelCompiler):
    library_type = _SubkernelLibrary


def compiler_for(is_entry: bool) -> type:
    oldest, newest = _TESTED_RELEASES
    if not oldest <= tuple(numba.version_info.short) <= newest:
        return Compiler
    return _KernelCompiler if is_entry else _SubkernelCompiler
