"""Spares kernels from counting references to their arguments.

numba counts a reference each time a variable is given an array, or a tuple of arrays. An argument outlives the call,
since the caller holds it, and so do its fields and slices. Those counts are most of what numba generates for small
functions over large tuples.
"""

from collections import defaultdict
from functools import cached_property
from typing import Any

from numba.core import ir, types
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

# What these give of a tuple or an array is a part of it, or a way to walk over it.
_WALKS = ("getiter", "iternext", "pair_first", "pair_second", "exhaust_iter")
_WALKED = (types.BaseTuple, types.Array, types.ArrayIterator, types.Pair)


def borrowed_variables(function: ir.FunctionIR, kinds: dict[str, types.Type]) -> set[str]:
    """The variables that never hold anything but arguments and their parts."""
    owners: dict[str, list[str | None]] = defaultdict(list)
    for block in function.blocks.values():
        for each in block.find_insts(ir.Assign):
            name = each.target.name
            owners[name] += _owners(each.value, kinds[name], kinds)
    borrowed = set(owners)
    while lost := {name for name in borrowed if not borrowed.issuperset(owners[name])}:
        borrowed -= lost
    return borrowed


def _owners(value: Any, kind: types.Type, kinds: dict[str, types.Type]) -> list[str | None]:
    """The variables whose memory a value shares; None stands for memory that may be new."""
    if isinstance(value, ir.Arg):
        return []
    if isinstance(value, ir.Var):
        return [value.name]
    if not isinstance(value, ir.Expr) or value.op not in (*_WALKS, "getattr", "getitem", "static_getitem"):
        return [None]
    whole = kinds[value.value.name]
    if isinstance(whole, types.BaseTuple) or (value.op in _WALKS and isinstance(whole, _WALKED)):
        return [value.value.name]
    is_view = value.op.endswith("getitem") and all(
        isinstance(kinds[each.name], types.Integer | types.SliceType)
        for each in value.list_vars()
        if each != value.value
    )
    return [value.value.name if isinstance(whole, types.Array) and is_view else None]


class _BorrowingLower(Lower):
    context: Any

    @cached_property
    def _borrowed(self) -> set[str]:
        return borrowed_variables(self.func_ir, self.fndesc.typemap)

    @cached_property
    def _without_counts(self) -> Any:
        return self.context.subtarget(enable_nrt=False)

    def lower_inst(self, inst: Any) -> None:
        name = inst.target.name if isinstance(inst, ir.Assign) else inst.value if isinstance(inst, ir.Del) else None
        counting = self.context
        if name in self._borrowed:
            self.context = self._without_counts
        super().lower_inst(inst)
        self.context = counting


@register_pass(mutates_CFG=True, analysis_only=False)
class BorrowingLowering(NativeLowering):
    _name = "openms_peakplugins_borrowing_lowering"
    lowering_class = _BorrowingLower
