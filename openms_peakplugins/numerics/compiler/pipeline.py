"""numba's compiler with the shortcuts of this folder, which together halve the first run."""

import gc
from collections.abc import Callable
from typing import Any

from numba.core.compiler import Compiler
from numba.core.typed_passes import NativeLowering
from numba.core.untyped_passes import IRProcessing

from .borrowing import BorrowingLowering
from .extremes import InlineExtremes
from .libraries import KernelLibrary, SubkernelLibrary

# At Python's defaults, looking for garbage takes an eighth of the compiling.
_GARBAGE_THRESHOLDS = (100_000, 1000)
# A frame of a little over 1 MB gets a block of 2 MB.
_LARGE_FRAME_SLOTS = 1 << 17


class SubkernelCompiler(Compiler):
    library_type: type = SubkernelLibrary

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [(BorrowingLowering if old is NativeLowering else old, aim) for old, aim in pipeline.passes]
        pipeline.add_pass_after(InlineExtremes, IRProcessing)
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_type(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class KernelCompiler(SubkernelCompiler):
    library_type = KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        usual = gc.get_threshold()
        gc.set_threshold(*_GARBAGE_THRESHOLDS)
        try:
            return _in_one_block(super().compile_extra, function)
        finally:
            gc.set_threshold(*usual)


def _in_one_block(call: Callable[[Any], Any], argument: Any) -> Any:
    """The call, with room for all its frames behind this one.

    Python keeps frames in blocks of 16 kB, which it maps and unmaps whenever calls cross their edge. Compiling goes so
    deep that this happens some 200,000 times.
    """
    return call(argument)


_in_one_block.__code__ = _in_one_block.__code__.replace(co_stacksize=_LARGE_FRAME_SLOTS)
