"""What a picker returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np

from ..numerics.arrays import Floats, Indices, Mask
from .display import brief, html_table, text_table

if TYPE_CHECKING:
    import pandas

CORE_COLUMNS = ("mz", "height", "area", "fwhm", "snr", "start", "end")
# With `mz` and `height`, these extra columns define the fitted curve: see `numerics.shapes.mapv`.
SHAPE_COLUMNS = ("sigma_left", "sigma_right", "beta_left", "beta_right")


@dataclass(frozen=True, eq=False)
class Curves:
    """What a picker saw under the peaks, for plots and the report.

    Attributes:
        mz: the increasing positions at which the curves are given; they are interpolated between them.
        baseline: the intensity under the peaks.
        threshold: the intensity that a peak has to exceed, baseline included.

    >>> import numpy as np
    >>> from openms_peakplugins import Curves
    >>> Curves(np.array([1000.0, 2000.0]), baseline=np.array([80.0, 20.0]))
    Curves(mz=<2 values>, baseline=<2 values>, threshold=None)
    """

    mz: Floats
    baseline: Floats | None = None
    threshold: Floats | None = None

    __repr__ = brief


@dataclass(frozen=True, eq=False)
class Peaks:
    """A peak list, one array per column.

    `peaks["name"]` is a column. A mask, a slice or a list of indices gives fewer peaks, and an integer one peak.

    Attributes:
        mz: apex position, in m/z.
        height: apex intensity above the baseline.
        area: intensity times m/z, above the baseline.
        fwhm: full width at half maximum, in m/z.
        snr: signal-to-noise ratio, as the picker defines it.
        start, end: the m/z range that the peak covers.
        extra: the picker's own columns. `quality`, from 0 to 1, becomes a feature's quality.
        learned: facts about the whole spectrum, which become meta values.
        notes: warnings for the user. Each is one line.
        curves: baseline and threshold, where the picker has them.

    >>> import numpy as np
    >>> from openms_peakplugins import Peaks
    >>> mz, height, fwhm = np.array([500.25, 501.25]), np.array([900.0, 40.0]), np.array([0.1, 0.1])
    >>> peaks = Peaks(mz, height, height * fwhm, fwhm, height / 5, mz - fwhm, mz + fwhm)
    >>> peaks[peaks.snr > 10]
    1 peak
          mz  height  area  fwhm  snr     start       end
    500.2500     900    90   0.1  180  500.1500  500.3500
    >>> peaks[1].height
    40.0
    """

    mz: Floats
    height: Floats
    area: Floats
    fwhm: Floats
    snr: Floats
    start: Floats
    end: Floats
    extra: Mapping[str, Floats] = field(default_factory=dict)
    learned: Mapping[str, float | str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    curves: Curves | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        count = len(self.mz)
        for name, column in self.columns().items():
            if len(column) != count:
                raise ValueError(f"column '{name}' has {len(column)} values for {count} peaks")

    @classmethod
    def from_columns(cls, columns: Mapping[str, Floats], **facts: Any) -> Self:
        """A peak list of named arrays.

        Args:
            columns: `mz`, `height`, `area`, `fwhm`, `snr`, `start` and `end`; any others go to `extra`.
            facts: `learned`, `notes` and `curves`.

        Returns:
            The peaks, which share those arrays.
        """
        core: dict[str, Any] = {name: columns[name] for name in CORE_COLUMNS}
        extra = {name: column for name, column in columns.items() if name not in CORE_COLUMNS}
        return cls(**core, extra=extra, **facts)

    @classmethod
    def empty(cls, extra_columns: tuple[str, ...] = (), **facts: Any) -> Self:
        """What a picker returns when it finds nothing.

        Args:
            extra_columns: the names of the picker's own columns.
            facts: `learned`, `notes` and `curves`.

        Returns:
            A list of no peaks.
        """
        return cls.from_columns({name: np.empty(0) for name in CORE_COLUMNS + extra_columns}, **facts)

    def __len__(self) -> int:
        return len(self.mz)

    @overload
    def __getitem__(self, key: str) -> Floats: ...
    @overload
    def __getitem__(self, key: int | np.integer) -> SimpleNamespace: ...
    @overload
    def __getitem__(self, key: Indices | Mask | slice | list[int]) -> Self: ...
    def __getitem__(self, key: Any) -> Floats | SimpleNamespace | Self:
        columns = self.columns()
        if isinstance(key, str):
            if key not in columns:
                raise KeyError(f"there is no column {key!r}; these peaks have {', '.join(columns)}")
            return columns[key]
        if isinstance(key, int | np.integer):
            if not -len(self) <= key < len(self):
                raise IndexError(f"there is no peak {key} in a list of {len(self)}")
            return SimpleNamespace(**{name: column[key].item() for name, column in columns.items()})
        return self.select(key if isinstance(key, slice) else self._rows(key))

    def _rows(self, key: Sequence[Any]) -> Indices | Mask:
        rows = np.asarray(key)
        if rows.ndim != 1 or (rows.size and rows.dtype.kind not in "biu"):
            raise TypeError(
                "peaks take a column's name, an index, a slice, a mask or a list of indices; for several columns use "
                "to_dataframe(), and for a range of m/z a mask such as peaks.mz > 500"
            )
        if rows.dtype == bool and len(rows) != len(self):
            raise IndexError(f"the mask has {len(rows)} values for {len(self)} peaks")
        return rows if rows.dtype == bool else rows.astype(np.intp)

    def __iter__(self) -> Iterator[SimpleNamespace]:
        return (self[row] for row in range(len(self)))

    def __contains__(self, column: str) -> bool:
        return column in self.columns()

    def __repr__(self) -> str:
        return f"{self._count()}\n{text_table(self.columns())}" if len(self) else self._count()

    def _repr_html_(self) -> str:
        return html_table(self.columns(), self._count())

    def _count(self) -> str:
        return f"{len(self):,} peak{'s' * (len(self) != 1)}"

    def columns(self) -> dict[str, Floats]:
        """Returns every column by name, the core ones first."""
        return {name: getattr(self, name) for name in CORE_COLUMNS} | dict(self.extra)

    def select(self, rows: Indices | Mask | slice) -> Self:
        """The same as `peaks[rows]`.

        Args:
            rows: a mask, a slice, or indices in any order.

        Returns:
            Those peaks, with the same `learned`, `notes` and `curves`.
        """
        chosen = {name: column[rows] for name, column in self.columns().items()}
        return self.from_columns(chosen, learned=self.learned, notes=self.notes, curves=self.curves)

    def with_notes(self, *notes: str) -> Self:
        """Add warnings.

        Args:
            notes: one line each.

        Returns:
            The same peaks, with these after their own notes.
        """
        return replace(self, notes=self.notes + notes)

    def to_dataframe(self) -> "pandas.DataFrame":
        """Returns a pandas table with a row for each peak, and `learned` as its `attrs`."""
        import pandas

        frame = pandas.DataFrame(self.columns())
        frame.attrs.update(self.learned.items())
        return frame
