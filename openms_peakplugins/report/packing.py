"""Arrays as compact text; `assets/unpack.js` reads them."""

import base64
import zlib
from typing import Any

import numpy as np

from ..numerics.arrays import Floats

Packed = dict[str, Any]


def pack_bytes(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


def pack_exact(values: Floats) -> Packed:
    return _packed(values, step=1.0, differences=0)


def pack_single(values: Floats) -> Packed:
    """To the 24 significant bits that OpenMS keeps of an intensity."""
    fraction, exponent = np.frexp(values)
    return pack_exact(np.ldexp(fraction.astype(np.float32).astype(float), exponent))


def pack_rounded(values: Floats, step: float) -> Packed:
    return _packed(np.rint(values / step), step, differences=0)


def pack_smooth(values: Floats, step: float) -> Packed:
    """Rounded to multiples of `step`, the second differences of a smooth curve are a few small integers."""
    # Doubles must hold the integers and their differences exactly.
    step = max(step, float(np.abs(values).max(initial=0)) * 2.0**-50) or 1.0
    return _packed(np.diff(np.rint(values / step), 2, prepend=[0, 0]), step, differences=2)


def _packed(numbers: Floats, step: float, differences: int) -> Packed:
    # With the first bytes of all numbers together, then the second ones and so on, the unused ones cost nothing.
    planes = np.ascontiguousarray(numbers, dtype="<f8").reshape(-1).view(np.uint8).reshape(-1, 8).T
    return {"planes": pack_bytes(planes.tobytes()), "step": step, "differences": differences}
