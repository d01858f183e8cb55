"""Subkernels are linked and optimised once, as part of the kernel that calls them.

numba optimises every function together with all that it calls, and makes machine code of each. For a deep tree of
small functions that repeats most of the work at every level, although only the root is ever run. This halves the first
run. Only our kernels name these compilers, so other numba code is compiled as ever.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# Level 3 takes longer, and makes no faster kernels.
_OPTIMISATION = 2


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only so far that counts of references which cancel are seen and dropped. The rest waits for the root."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes = llvm.create_new_function_pass_manager()
                passes.add_sroa_pass()
                passes.add_instruction_combine_pass()
                passes.add_simplify_cfg_pass()
                passes.add_refprune_pass()
                passes.run(function, self._codegen._pass_builder())


class KernelLibrary(_Library):
    def finalize(self) -> None:
        # Callers first, since the linker keeps only what is called already.
        self._linking_libraries = list(reversed(_callees_first(self, {})))
        super().finalize()

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager(opt=_OPTIMISATION)
        passes.run(self._final_module, builder)


class SubkernelLibrary(_Library):
    """Holds a subkernel's intermediate code for its callers, and gives the JIT engine nothing."""

    @property
    def codegen(self) -> Any:
        return _WithoutEngine(self._codegen)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _WithoutEngine:
    """numba's code generator, less the one call that needs machine code."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for callee in library._linking_libraries:
        if callee not in found and isinstance(callee, SubkernelLibrary):
            _callees_first(callee, found)
        found[callee] = None
    return found


class SubkernelCompiler(Compiler):
    library_type: type = SubkernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_type(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class KernelCompiler(SubkernelCompiler):
    library_type = KernelLibrary
