"""What a picker returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..numerics.arrays import Floats, Indices, Mask

if TYPE_CHECKING:
    import pandas

CORE_COLUMNS = ("mz", "height", "area", "fwhm", "snr", "start", "end")
# With `mz` and `height`, these extra columns define the fitted curve: see `numerics.shapes.mapv`.
SHAPE_COLUMNS = ("sigma_left", "sigma_right", "beta_left", "beta_right")


@dataclass(frozen=True, eq=False)
class Curves:
    """What a picker saw under the peaks, on the axis `mz`, for plots. The threshold includes the baseline."""

    mz: Floats
    baseline: Floats | None = None
    threshold: Floats | None = None


@dataclass(frozen=True, eq=False)
class Peaks:
    """A peak list, one array per column.

    Attributes:
        mz: apex position.
        height: apex intensity above the baseline.
        area: intensity times m/z, above the baseline.
        fwhm: full width at half maximum, in m/z.
        snr: signal-to-noise ratio, as the picker defines it.
        start, end: the m/z range that the peak covers.
        extra: the picker's own columns. `quality`, from 0 to 1, becomes a feature's quality.
        learned: facts about the whole spectrum, which become meta values.
        notes: warnings for the user. Each is one line.
        curves: baseline and threshold, where the picker has them.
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
        for name, column in self.columns().items():
            if len(column) != len(self):
                raise ValueError(f"column '{name}' has {len(column)} values for {len(self)} peaks")

    @classmethod
    def from_columns(cls, columns: Mapping[str, Floats], **facts: Any) -> Self:
        """Columns other than the core ones go to `extra`; `facts` are `learned`, `notes` and `curves`."""
        extra = {name: column for name, column in columns.items() if name not in CORE_COLUMNS}
        return cls(extra=extra, **{name: columns[name] for name in CORE_COLUMNS} | facts)

    @classmethod
    def empty(cls, extra_columns: tuple[str, ...] = (), **facts: Any) -> Self:
        return cls.from_columns({name: np.empty(0) for name in CORE_COLUMNS + extra_columns}, **facts)

    def __len__(self) -> int:
        return len(self.mz)

    def __getitem__(self, column: str) -> Floats:
        return self.columns()[column]

    def columns(self) -> dict[str, Floats]:
        """Every column by name, the core ones first."""
        return {name: getattr(self, name) for name in CORE_COLUMNS} | dict(self.extra)

    def select(self, rows: Indices | Mask) -> Self:
        chosen = {name: column[rows] for name, column in self.columns().items()}
        return self.from_columns(chosen, learned=self.learned, notes=self.notes, curves=self.curves)

    def with_notes(self, *notes: str) -> Self:
        return replace(self, notes=self.notes + notes)

    def to_dataframe(self) -> "pandas.DataFrame":
        """One row per peak; `learned` goes to the frame's `attrs`."""
        import pandas

        frame = pandas.DataFrame(self.columns())
        frame.attrs.update(self.learned.items())
        return frame
