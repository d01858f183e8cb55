"""`min` and `max` of two numbers as one instruction. numba compiles a function for each pair of types, and calls it."""

import operator
from collections.abc import Callable
from typing import Any

from numba.core import ir, types
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import get_definition, guard
from numba.extending import intrinsic


def _second_if(beats: Callable[[Any, Any], Any]) -> Any:
    """As in Python, the first stays if either is NaN."""

    def choose(typing: Any, first: types.Type, second: types.Type) -> tuple[Any, Callable[..., Any]]:
        kind = typing.unify_types(types.unliteral(first), types.unliteral(second))

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            compare = context.get_function(beats, types.boolean(kind, kind))
            return builder.select(compare(builder, values[::-1]), values[1], values[0])

        return kind(kind, kind), generate

    return intrinsic(choose)


_INSTRUCTIONS = {"min": _second_if(operator.lt), "max": _second_if(operator.gt)}


@register_pass(mutates_CFG=False, analysis_only=False)
class InlineExtremes(FunctionPass):
    _name = "openms_peakplugins_inline_extremes"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for call in block.find_exprs("call"):
                callee = guard(get_definition, state.func_ir, call.func)
                is_builtin = isinstance(callee, ir.Global) and (callee.value is min or callee.value is max)
                if is_builtin and len(call.args) == 2:
                    callee.value = _INSTRUCTIONS[callee.value.__name__]
        return True
