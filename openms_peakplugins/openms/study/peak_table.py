"""The table of a study: samples by peaks."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from pyopenms import ConsensusMap

from ...errors import IncompatibleDataError
from ...methods.display import html_table
from ...methods.peaks import Peaks
from ...numerics.arrays import Floats, Mask
from ...study import quality
from ...study.columns import mean_of_rows
from ...study.normalisation import CLEAR, Normaliser
from ...study.saved import StudyModel
from ...study.settings import Normalisation, StudySettings
from ..processing import data_processing
from .consensus import consensus_map
from .design import annotation_columns
from .samples import Sample, numbered, unique

if TYPE_CHECKING:
    import pandas

TOOL_NAME = "PeakTableBuilder"
_INDEX = ("sample", "specimen", "group")


@dataclass(frozen=True, eq=False)
class PeakTable:
    """The area of every peak of a study in every sample, as `build_peak_table` gives it.

    Attributes:
        samples: for each row its `name`, `group`, `specimen`, `file`, `index` and `pixel`.
        peaks: for each column its m/z, FWHM, S/N, `mz_error`, and its mean area and height.
        names: of the columns: their m/z, rounded to what is known of it.
        labels: of the columns: what a list of targets calls them, or empty.
        areas, errors: rows by columns, in intensity times m/z: the areas and their standard errors. Both are NaN
            where a peak is outside the spectrum's range.
        scales: what normalisation has multiplied each row by.
        flags: for each row what is wrong with it, such as `failed` or `outlier`.
        facts: more columns of `sample_table`, such as a pixel's `segment`.
        settings: the parameters that made it.
        model: what `build_peak_table` takes to give later spectra these columns and this scale.

    Example:
        >>> from openms_peakplugins import build_peak_table
        >>> from openms_peakplugins.evaluation import simulate_plate
        >>> plate = simulate_plate(samples=2)
        >>> table = build_peak_table(plate.experiment(), design=plate.design(), normalisation="none")
        >>> len(table.to_dataframe()), len(table.normalised("total").averaged().to_dataframe("error"))
        (6, 2)
        >>> table.sample_table()["group"].unique().tolist()
        ['control', 'case']
        >>> len(table.peak_table()) == table.consensus_map().size() == len(table.names)
        True
    """

    samples: tuple[Sample, ...]
    peaks: Peaks
    names: tuple[str, ...]
    labels: tuple[str, ...]
    areas: NDArray[np.float32]
    errors: NDArray[np.float32]
    scales: Floats
    flags: tuple[tuple[str, ...], ...]
    facts: dict[str, NDArray]
    settings: StudySettings
    model: StudyModel | None = None

    def __repr__(self) -> str:
        flagged = sum(map(bool, self.flags))
        return f"<PeakTable of {len(self.samples):,} samples by {len(self.names):,} peaks, {flagged:,} flagged>"

    def _repr_html_(self) -> str:
        columns = dict(zip(self.names, self.areas.T, strict=True))
        return html_table({"sample": [sample.name for sample in self.samples], **columns}, repr(self).strip("<>"))

    @property
    def usable(self) -> Mask:
        """The rows that are neither empty, failed, nor beside the tissue."""
        is_sound = np.array([not {quality.EMPTY, quality.FAILED} & set(flags) for flags in self.flags])
        return is_sound & (self.facts.get("segment", 1) > 0)

    @property
    def trusted(self) -> Mask:
        """The usable rows without a flag; if there are none, the usable ones, or else all."""
        unflagged = np.array([not flags for flags in self.flags]) & self.usable
        return next(rows for rows in (unflagged, self.usable, np.ones_like(unflagged)) if rows.any())

    def normalised(self, method: Normalisation = "pqn", reference_mz: float = 0.0) -> "PeakTable":
        """Bring the rows to one scale, in place of any earlier normalisation. Failed spots are left as measured.

        Args:
            method: `pqn`, `total`, `median`, `reference` or `none`.
            reference_mz: the m/z of the peak for the method `reference`.

        Returns:
            A new table.
        """
        settings = self.settings.updated({"normalisation": method, "reference_mz": reference_mz})
        scales = self.scales[:, None].astype(np.float32)
        flags = tuple(tuple(flag for flag in own if flag != quality.UNSCALED) for own in self.flags)
        measured = self._with(
            areas=self.areas / scales, errors=self.errors / scales, flags=flags, settings=settings, model=None
        )
        return normalise_in_place(measured, learn_normaliser(measured))

    def averaged(self) -> "PeakTable":
        """Average the technical replicates of each specimen. A flagged one counts only if there is none better.

        Returns:
            A table with a row for each specimen. Its `sample_table` says how many spectra went into each, and which
            did not.
        """
        names, specimens = numbered([sample.specimen or sample.name for sample in self.samples])
        ranks = np.array([bool(flags) for flags in self.flags]) + ~self.usable * 2 + np.isnan(self.areas).all(axis=1)
        members = np.split(np.argsort(specimens, kind="stable"), np.cumsum(np.bincount(specimens))[:-1])
        used = [rows[ranks[rows] == ranks[rows].min()] for rows in members]
        areas, errors = np.empty((2, len(used), len(self.names)), np.float32)
        for specimen, rows in enumerate(used):
            counts = np.isfinite(self.areas[rows]).sum(axis=0)
            areas[specimen] = mean_of_rows(self.areas[rows])
            errors[specimen] = np.sqrt(mean_of_rows(self.errors[rows] ** 2) / np.maximum(counts, 1))
        left_out = [np.setdiff1d(rows, kept) for rows, kept in zip(members, used, strict=True)]
        facts = {name: self.facts[name][[rows[0] for rows in used]] for name in self.facts.keys() & {"segment"}} | {
            "spectra": np.array(list(map(len, used))),
            "left_out": np.array(["; ".join(self.samples[row].name for row in rows) for rows in left_out], object),
        }
        return self._with(
            samples=tuple(
                _as_one([self.samples[row] for row in rows], name)
                for rows, name in zip(used, unique(names), strict=True)
            ),
            areas=areas,
            errors=errors,
            scales=np.array([self.scales[rows].mean() for rows in used]),
            flags=tuple(tuple(dict.fromkeys(flag for row in rows for flag in self.flags[row])) for rows in used),
            facts=facts,
            settings=replace(self.settings, replicates="average"),
        )

    def ion_image(self, mz: float) -> Floats:
        """Lay one column of an image's table out by its pixels.

        Args:
            mz: within a FWHM of the column's.

        Returns:
            The areas, indexed `[y - 1, x - 1]`; NaN where the image has no pixel.
        """
        sections = {(sample.file, sample.pixel[2:]) if sample.pixel else None for sample in self.samples}
        if len(sections) > 1 or None in sections:
            raise IncompatibleDataError("an ion image needs the pixels of one section; see x and y in sample_table()")
        places = np.array([sample.pixel[1::-1] for sample in self.samples])
        places -= np.minimum(places.min(axis=0), 1)
        image = np.full(places.max(axis=0) + 1, np.nan)
        image[*places.T] = self.areas[:, _column_at(self, mz, "m/z")]
        return image

    def to_dataframe(self, quantity: str = "area", annotated: bool = False) -> "pandas.DataFrame":
        """Give the table to pandas.

        Args:
            quantity: `area`, or `error` for the standard errors.
            annotated: index the rows by specimen, group and the sample sheet's other columns too.

        Returns:
            The samples' names are the index, and the rounded m/z the columns.
        """
        import pandas

        if quantity not in ("area", "error"):
            raise ValueError(f"quantity must be 'area' or 'error', not {quantity!r}")
        rows = pandas.Index([sample.name for sample in self.samples], name="sample")
        if annotated:
            levels = {name: cells for name, cells in sample_columns(self).items() if name in _INDEX}
            rows = pandas.MultiIndex.from_frame(pandas.DataFrame(levels | annotation_columns(self.samples, levels)))
        columns = pandas.Index([float(name) for name in self.names], name="mz")
        return pandas.DataFrame((self.areas if quantity == "area" else self.errors).astype(float), rows, columns)

    def sample_table(self) -> "pandas.DataFrame":
        """Returns a row for each sample, as `-out_samples` has it: its group, flags, scale, sheet and so on."""
        import pandas

        return pandas.DataFrame(sample_columns(self)).set_index("sample")

    def peak_table(self) -> "pandas.DataFrame":
        """Returns a row for each column, as `-out_peaks` has it: its m/z, FWHM, S/N and mean area."""
        import pandas

        return pandas.DataFrame(peak_columns(self)).set_index("name")

    def consensus_map(self, test: bool = False) -> ConsensusMap:
        """Give the table to OpenMS.

        Args:
            test: leave time, version and chance out of it.

        Returns:
            A consensus feature for each peak, and a map for each sample; all at RT 0.
        """
        processing = data_processing(TOOL_NAME, "QUANTITATION", self.settings.to_values(), test)
        apexes = np.broadcast_to(self.peaks.mz, self.areas.shape)
        return consensus_map(self.peaks, "area", self.samples, apexes, self.areas, processing, test)

    def _with(self, **changes: Any) -> "PeakTable":
        """Without what a subclass adds, which the changes would make untrue."""
        return PeakTable(**{each.name: getattr(self, each.name) for each in fields(PeakTable)} | changes)


def learn_normaliser(table: PeakTable) -> Normaliser:
    settings = table.settings
    column = _column_at(table, settings.reference_mz, "the reference_mz") if settings.reference_mz else 0
    normaliser = Normaliser.learn(table.areas, table.errors, table.trusted, settings.normalisation, column)
    if settings.reference_mz and np.isnan(normaliser.size):
        raise IncompatibleDataError(f"no spectrum has a clear peak at the reference_mz {settings.reference_mz:g}")
    return normaliser


def normalise_in_place(table: PeakTable, normaliser: Normaliser) -> PeakTable:
    """The result takes over the table's areas and errors, since an image's are large.

    Pixels beside the tissue are normalised among themselves; the tissue's scale would blow up their little signal.
    """
    cells, scales = (table.areas, table.errors), normaliser.scales(table.areas, table.errors)
    if normaliser.method == "pqn":  # quotients need peaks that are shared by more than chance
        scales[[quality.UNALIGNED in flags for flags in table.flags]] = np.nan
    lacking = np.isnan(scales) & table.usable
    scales[~table.usable] = np.nan
    is_beside = table.facts.get("segment", np.ones(len(scales))) == 0
    if is_beside.any() and normaliser.method != "reference":
        scales[is_beside] = Normaliser.learn(*cells, is_beside, normaliser.method).scales(*cells)[is_beside]
    scales = np.nan_to_num(scales, nan=1.0)
    for each in cells:
        each *= scales[:, None]
    flags = tuple((*own, quality.UNSCALED) if lacks else own for own, lacks in zip(table.flags, lacking, strict=True))
    return replace(table, scales=scales, flags=flags)


def _column_at(table: PeakTable, mz: float, what: str) -> int:
    column = int(np.abs(table.peaks.mz - mz).argmin())
    if not abs(table.peaks.mz[column] - mz) <= table.peaks.fwhm[column]:
        raise IncompatibleDataError(f"there is no peak at {what} {mz:g}; the nearest is {table.names[column]}")
    return column


def _as_one(replicates: Sequence[Sample], name: str) -> Sample:
    """With what the sheet says of all of them alike."""
    told = replicates[0].annotations.items()
    shared = {key: text for key, text in told if all(each.annotations.get(key) == text for each in replicates)}
    return replace(replicates[0], name=name, annotations=shared)


def sample_columns(table: PeakTable) -> dict[str, Sequence[Any] | NDArray]:
    samples = table.samples
    columns: dict[str, Any] = {
        "sample": [sample.name for sample in samples],
        "specimen": [sample.specimen for sample in samples],
        "group": [sample.group for sample in samples],
        "flags": ["; ".join(flags) for flags in table.flags],
        "file": [sample.file for sample in samples],
        "spectrum_index": [sample.index for sample in samples],
        **pixel_columns(samples),
        "scale": table.scales,
        **table.facts,
    }
    return columns | annotation_columns(samples, columns)


def pixel_columns(samples: Sequence[Sample]) -> dict[str, list[int | None]]:
    axes = "xyz"[: max(len(sample.pixel) for sample in samples)]
    return {axis: [[*each.pixel, None, None, None][place] for each in samples] for place, axis in enumerate(axes)}


def peak_columns(table: PeakTable) -> dict[str, Sequence[Any] | NDArray]:
    """`clear_in` counts the usable rows in which the area is three standard errors or more."""
    columns: dict[str, Any] = {
        name: each for name, each in table.peaks.columns().items() if name not in ("start", "end")
    }
    if "charge" in columns:
        columns["charge"] = columns["charge"].astype(int)
    clear = np.count_nonzero((table.areas > CLEAR * table.errors) & table.usable[:, None], axis=0)
    labels = {"label": table.labels} if any(table.labels) else {}
    return {"name": table.names, **labels, **columns, "clear_in": clear}
