"""The report of a study: one page that needs no network and no other file."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from string import Template
from typing import Any

import numpy as np

from ...methods.display import significant
from ...numerics.arrays import Floats, Indices
from ...openms.study.peak_table import TOOL_NAME, PeakTable
from ...openms.study.samples import numbered
from ...openms.study.table_builder import TableBuilder
from ...study.columns import mean_of_rows
from ...study.grid import BINS_PER_FWHM
from ...study.quality import largest_columns, profiles
from ...study.spectra import spread_over
from ..packing import Packed, pack_exact, pack_rounded, pack_single, pack_smooth
from ..page import Heading, asset, described, packed_plotly
from ..text import script_data, shortened
from .statistics import LARGEST_PEAKS, Differences, clustered, differences, principal_components, replicate_variation

_SHARED_SCRIPTS = ("unpack.js", "common.js")
_SCRIPTS = ("overview.js", "peak.js", "page.js")
# These keep a page to some 10 MB. A large study shows its largest peaks, and spectra from all over it.
_MOST_CELLS = 1_500_000
_MOST_ROWS = 5000
_MOST_PIXELS = 256 * 256
_MOST_PEAKS = 3000
_MOST_PROFILE_VALUES = 1_000_000
# These are what a screen can show apart.
_CLUSTERED_ROWS = 400
_CLUSTERED_PEAKS = 100
_MOST_WARPS = 200
_WARP_POINTS = 40
_OUTLINE_POINTS = 3000
_AREA_LEVELS = 2**12
_COLOUR_LEVELS = 2**9
_SCORE_STEP = 1e-5
# In bins: the mean spectra are whole so far on each side of a peak, and an outline elsewhere.
_AROUND_PEAK = 6 * BINS_PER_FWHM


def study_page(builder: TableBuilder) -> str:
    """It shows each spectrum, also where the table averages replicates. An image's groups are its segments."""
    table, is_image = builder.by_spectrum, "segment" in builder.by_spectrum.facts
    groups, group_names = builder.groups, builder.group_names
    if is_image:
        groups = table.facts["segment"]
        group_names = ["beside the tissue", *(f"segment {number + 1}" for number in range(groups.max()))]
    rows = _shown_rows(table, _MOST_PIXELS if is_image else _MOST_ROWS)
    columns = _shown_columns(table, groups, min(_MOST_CELLS // len(rows), _MOST_PEAKS))
    points = profiles(table.areas, table.trusted)[rows]
    scores, shares = principal_components(points, table.trusted[rows], 3)
    replicates = None if is_image else _replicates(table, groups)

    facts = builder.summary() | {"columns": f"{len(table.names):,}", "picker": repr(builder.recipe.picker)}
    if replicates:
        facts["replicates"] = f"median CV of the {LARGEST_PEAKS} largest peaks: {significant(replicates['median'], 2)}%"
    names = [run.name for run in builder.spectra.runs if run.name]
    title = TOOL_NAME + (f": {names[0]}" if names else "") + (f" and {len(names) - 1:,} more" if names[1:] else "")
    study = described(Heading(title, facts, builder.notes, builder.recipe.settings)) | {
        "all_rows": len(table.samples),
        "all_peaks": len(table.names),
        "groups": [shortened(name) for name in group_names],
        "rows": _rows(table, groups, rows),
        "peaks": _peaks(builder, table, rows, columns, is_image),
        "differences": _markers(table, groups, rows, columns) if is_image else _tested(table, group_names, columns),
        "warps": _warps(builder, rows),
        "calibrants": _calibrants(builder),
        "components": {"scores": [pack_rounded(each, _SCORE_STEP) for each in scores.T], "shares": shares.tolist()},
        "clusters": None if is_image else _clusters(table, rows, columns, points),
        "replicates": replicates,
        "pixels": _pixels(table, rows) if is_image else None,
    }
    return Template(asset("page.html", __package__)).substitute(
        style=asset("page.css") + asset("page.css", __package__),
        script="\n".join([*map(asset, _SHARED_SCRIPTS), *(asset(name, __package__) for name in _SCRIPTS)]),
        plotly=packed_plotly(),
        study=script_data(study),
    )


def _shown_columns(table: PeakTable, groups: Indices, most: int) -> Indices:
    """Those with the largest mean in any group, so that a small group keeps its peaks."""
    means = [mean_of_rows(table.areas[groups == group]) for group in np.unique(groups)]
    return largest_columns(np.fmax.reduce(means)[None], np.array([True]), most)


def _shown_rows(table: PeakTable, most: int) -> Indices:
    """Of a larger image, every n-th pixel in x and y; of a larger plate, flagged rows too."""
    rows = np.arange(len(table.samples))
    if len(rows) <= most:
        return rows
    if all(sample.pixel for sample in table.samples):
        places = np.array([sample.pixel[:2] for sample in table.samples])
        chosen = rows[np.all((places - places.min(axis=0)) % math.ceil(math.sqrt(len(rows) / most)) == 0, axis=1)]
        if table.trusted[chosen].any():
            return chosen
    return np.union1d(spread_over(rows[table.trusted], most), spread_over(rows[~table.trusted], most // 10))


def _rows(table: PeakTable, groups: Indices, rows: Indices) -> dict[str, Any]:
    return {
        "names": [shortened(table.samples[row].name) for row in rows],
        "flags": ["; ".join(table.flags[row]) for row in rows],
        "group": groups[rows].tolist(),
        "usable": table.usable[rows].tolist(),
        "numbers": {name: pack_single(each[rows].astype(float)) for name, each in table.facts.items()}
        | {"scale": pack_single(table.scales[rows])},
    }


def _peaks(builder: TableBuilder, table: PeakTable, rows: Indices, columns: Indices, is_image: bool) -> dict[str, Any]:
    """Cells go column by column, in steps of a share of each column's `unit`. Pixels go without their errors."""
    areas, errors = (each[np.ix_(rows, columns)].T.astype(float) for each in (table.areas, table.errors))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # for a column that is all NaN
        unit = np.nan_to_num(np.nanquantile(np.abs(areas) + errors, 0.99, axis=1), nan=1.0)[:, None]
    return {
        "names": [table.names[column] for column in columns],
        "labels": [shortened(table.labels[column]) for column in columns],
        "mz": pack_exact(table.peaks.mz[columns]),
        "first": int(np.nan_to_num(table.peaks.area[columns]).argmax()),
        "unit": pack_exact(unit),
        "areas": pack_rounded(areas / unit, 1 / (_COLOUR_LEVELS if is_image else _AREA_LEVELS)),
        "errors": None if is_image else pack_rounded(errors / unit, 1 / _AREA_LEVELS),
        "means": _means(builder, table.peaks.mz[columns]),
    }


def _means(builder: TableBuilder, mz: Floats) -> dict[str, Any]:
    """The groups' mean spectra."""
    grid, means = builder.alignment.warps.grid, builder.alignment.means.groups
    centres = np.rint(grid.position_of(builder.calibration.observed(mz))).astype(np.intp)
    near = np.clip(centres[:, None] + np.arange(-_AROUND_PEAK, _AROUND_PEAK + 1), 0, len(grid) - 1)
    bins = np.union1d(near, np.linspace(0, len(grid) - 1, _OUTLINE_POINTS).astype(np.intp))
    if not means or len(bins) * len(means) > _MOST_PROFILE_VALUES:
        means = {-1: builder.alignment.means.overall}
    return {
        "mz": pack_smooth(builder.calibration.true(grid.mz[bins]), float(np.diff(grid.edges).min()) / 100),
        "centres": np.searchsorted(bins, near[:, _AROUND_PEAK]).tolist(),
        "reach": _AROUND_PEAK,
        "curves": [[group, pack_smooth(mean.values[bins], mean.scale / 10)] for group, mean in means.items()],
    }


def _tested(table: PeakTable, group_names: Sequence[str], columns: Indices) -> dict[str, Any] | None:
    """Between specimens. The q-values allow for all of the table's peaks."""
    specimens, numbers = table.averaged(), {name: number for number, name in enumerate(group_names)}
    groups = np.array([numbers.get(sample.group, -1) for sample in specimens.samples])
    rows = specimens.usable & (groups >= 0)
    return _packed(differences(specimens.areas[rows], groups[rows]), columns) if len(set(groups[rows])) > 1 else None


def _markers(table: PeakTable, segments: Indices, rows: Indices, columns: Indices) -> dict[str, Any] | None:
    """Without q-values: pixels are not independent, and the segments were made of the same peaks."""
    if len(set(segments[rows])) < 2:
        return None
    found = differences(table.areas[np.ix_(rows, columns)], segments[rows])
    return _packed(replace(found, q=np.full(len(columns), np.nan)), np.arange(len(columns)))


def _packed(found: Differences, columns: Indices) -> dict[str, Any]:
    numbers = {name: pack_single(getattr(found, name)[columns]) for name in ("ratio", "separation", "q")}
    return {"highest": found.highest[columns].tolist(), **numbers}


def _warps(builder: TableBuilder, rows: Indices) -> dict[str, Any]:
    """Each spectrum's shift in ppm, across the range of the peaks."""
    warps, mz = builder.alignment.warps, builder.found.model.mz
    at = np.linspace(max(mz.min(), 1.0), max(mz.max(), 1.0), _WARP_POINTS)
    places = spread_over(np.flatnonzero(~builder.alignment.failed[rows]), _MOST_WARPS)
    moved = builder.alignment.matches
    shifts = np.array([1e6 * (warps.unaligned(at, moved[row].warp) / at - 1) for row in rows[places]])
    return {"mz": at.tolist(), "rows": places.tolist(), "ppm": pack_single(shifts)}


def _calibrants(builder: TableBuilder) -> dict[str, Packed] | None:
    calibration = builder.calibration
    columns = {"mz": calibration.masses, "before": calibration.before, "after": calibration.after}
    return {name: pack_exact(column) for name, column in columns.items()} if len(calibration.masses) else None


def _clusters(table: PeakTable, rows: Indices, columns: Indices, points: Floats) -> dict[str, Any] | None:
    """The heat map has the largest peaks, each as the standard scores of the roots of its areas."""
    places = spread_over(np.flatnonzero(table.usable[rows]), _CLUSTERED_ROWS)
    if len(places) < 2:
        return None
    cells = table.areas[np.ix_(rows[places], columns)]
    peaks = largest_columns(cells, np.ones(len(cells), bool), _CLUSTERED_PEAKS)
    roots = np.sqrt(np.maximum(np.nan_to_num(cells[:, peaks].astype(float)), 0))
    standard = (roots - roots.mean(axis=0)) / np.maximum(roots.std(axis=0), np.finfo(float).tiny)
    (down, heights, links), (across, _, _) = clustered(points[places]), clustered(standard.T)
    return {
        "rows": places[down].tolist(),
        "peaks": peaks[across].tolist(),
        "scores": pack_rounded(standard[np.ix_(down, across)], 0.01),
        "heights": heights.round(5).tolist(),
        "places": links.round(2).tolist(),
    }


def _replicates(table: PeakTable, groups: Indices) -> dict[str, Any] | None:
    names, specimens = numbered([sample.specimen for sample in table.samples])
    repeated, variation = replicate_variation(table.areas, specimens, table.usable)
    has_values = np.isfinite(variation).any(axis=1)
    if not has_values.any():
        return None
    repeated, variation = repeated[has_values], 100 * np.where(np.isfinite(variation), variation, np.nan)[has_values]
    shown = spread_over(np.arange(len(repeated)), _MOST_ROWS)
    return {
        "names": [shortened(names[specimen]) for specimen in repeated[shown]],
        "group": groups[np.unique(specimens, return_index=True)[1][repeated[shown]]].tolist(),
        "quartiles": np.nanquantile(variation[shown], [0.25, 0.5, 0.75], axis=1).round(2).tolist(),
        "median": float(np.nanmedian(variation)),
    }


def _pixels(table: PeakTable, rows: Indices) -> dict[str, Any]:
    """Sections, and images from several files, lie side by side. Rows and columns without pixels are left out."""
    samples = [table.samples[row] for row in rows]
    _, sections = numbered([f"{sample.file} {sample.pixel[2:]}" for sample in samples])
    x, y = np.array([sample.pixel[:2] for sample in samples]).T
    x = x + sections * (np.ptp(x) + 1)
    (xs, across), (ys, down) = (np.unique(each, return_inverse=True) for each in (x, y))
    return {
        "x": xs.tolist(),
        "y": ys.tolist(),
        "across": pack_exact(across.astype(float)),
        "down": pack_exact(down.astype(float)),
    }
