"""The one place where input is cleaned, so that no method meets disorder, duplicates, gaps or non-finite values."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..errors import IncompatibleDataError
from ..numerics.arrays import Floats, Indices, Mask
from ..numerics.sampling import bridge_gaps, is_in_order
from .display import brief

# What a picker's `learn` returns. Only that picker looks into it.
Response: TypeAlias = Any

MAX_POINTS = 200_000_000
DEFAULT_GAP_PADDING = 16


@dataclass(frozen=True, eq=False)
class Signal:
    """A finite profile on a strictly increasing axis whose step changes slowly. Methods must not write to it.

    Where the source left points out, as zero-stripped files do, background points are put back, so that a window of
    neighbours never joins the two sides of a gap. A long gap keeps one long step, in the middle of its padding.

    Attributes:
        mz, intensity: a value for each point.
        source: for each point, its index in the input (the first, of duplicates), or -1 if it was put back.
        notes: what the user should know of the cleaning.
        response: what the method has learned from like spectra; None for a spectrum on its own.
        is_gathered: whether a later step gathers its evidence, as a search does of MS2 scans and an image of pixels.

    >>> from openms_peakplugins import Signal
    >>> import numpy as np
    >>> signal = Signal(np.array([100.0, 100.1, 100.2]), np.array([1.0, 9.0, 2.0]), np.arange(3))
    >>> signal.mz_at(np.array([1.5])).round(2).tolist()
    [100.15]
    """

    mz: Floats
    intensity: Floats
    source: Indices
    notes: tuple[str, ...] = ()
    response: Response | None = None
    is_gathered: bool = False

    __repr__ = brief

    def __len__(self) -> int:
        return len(self.mz)

    @property
    def measured(self) -> Mask:
        """Returns, for each point, whether the input had it."""
        return self.source >= 0

    def mz_at(self, position: Floats | Indices) -> Floats:
        """Convert point numbers to m/z.

        Args:
            position: point numbers, which may be fractional.

        Returns:
            The m/z of each.
        """
        inside = np.clip(position, 0, len(self) - 1)
        below = np.minimum(inside.astype(np.intp), len(self) - 2)
        return self.mz[below] + (inside - below) * (self.mz[below + 1] - self.mz[below])

    def step_at(self, position: Floats | Indices) -> Floats:
        """The sampling interval; beside a long gap, that of the sampled side.

        Args:
            position: point numbers.

        Returns:
            The step in m/z at each.
        """
        point = np.clip(np.rint(position).astype(np.intp), 1, len(self) - 2)
        return np.minimum(self.mz[point + 1] - self.mz[point], self.mz[point] - self.mz[point - 1])


def clean(
    mz: ArrayLike,
    intensity: ArrayLike,
    gap_padding: int = DEFAULT_GAP_PADDING,
    copy: bool = True,
    response: Response | None = None,
) -> Signal:
    """Sort, average duplicates, drop what is not finite, and pad each side of a gap with up to `gap_padding` points.

    Without `copy`, the signal may share its memory with the input.
    """
    x, y = _as_profile(mz, intensity, copy)
    source = np.arange(len(x))
    notes: tuple[str, ...] = ()
    if is_in_order(x, y):
        return Signal(*bridge_gaps(x, y, source, gap_padding), notes, response)
    finite = np.isfinite(x) & np.isfinite(y)
    if not finite.all():
        notes = (f"dropped {np.count_nonzero(~finite)} NaN or infinite point(s)",)
        lost = np.unique(x[np.isfinite(x) & ~finite])
        x, y, source = _in_order(x[finite], y[finite], source[finite])
        x, y, source = _interpolate_lost(x, y, source, lost)
    else:
        x, y, source = _in_order(x, y, source)
    return Signal(*bridge_gaps(x, y, source, gap_padding), notes, response)


def _as_floats(values: ArrayLike, copy: bool) -> Floats:
    """The kernels are compiled for writable, contiguous arrays."""
    may_share = not copy and type(values) is np.ndarray and values.flags.carray
    return np.array(values, np.float64, copy=None if may_share else True)


def _as_profile(mz: ArrayLike, intensity: ArrayLike, copy: bool) -> tuple[Floats, Floats]:
    if np.size(mz) > MAX_POINTS or np.size(intensity) > MAX_POINTS:
        raise IncompatibleDataError(f"a spectrum of {np.size(mz):,} points exceeds the limit of {MAX_POINTS:,}")
    try:
        x, y = _as_floats(mz, copy), _as_floats(intensity, copy)
    except (TypeError, ValueError) as error:
        raise IncompatibleDataError(f"m/z and intensity must be numbers: {error}") from None
    if x.ndim != 1 or x.shape != y.shape:
        raise IncompatibleDataError(
            f"m/z and intensity must be one-dimensional and equally long, not of shapes {x.shape} and {y.shape}"
        )
    return x, y


def _in_order(x: Floats, y: Floats, source: Indices) -> tuple[Floats, Floats, Indices]:
    if np.all(x[1:] > x[:-1]):
        return x, y, source
    distinct, first, group, counts = np.unique(x, return_index=True, return_inverse=True, return_counts=True)
    return distinct, np.bincount(group, y) / counts, source[first]


def _interpolate_lost(x: Floats, y: Floats, source: Indices, lost: Floats) -> tuple[Floats, Floats, Indices]:
    """A lost intensity is unknown, not zero: left as a gap, it would cut a peak in two."""
    if len(x) < 2:
        return x, y, source
    lost = np.setdiff1d(lost[(lost > x[0]) & (lost < x[-1])], x)
    at = np.searchsorted(x, lost)
    return np.insert(x, at, lost), np.insert(y, at, np.interp(lost, x, y)), np.insert(source, at, -1)
