"""The parts of an image: the background beside the tissue, and segments of the tissue that differ in their peaks."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ..numerics.arrays import Floats, Indices, Mask
from .quality import profiles
from .spectra import spread_over

# Of the clear peaks of rich tissue: a pixel with fewer is beside it, and so is a segment at the image's edge.
_BARE_SHARE, _BARE_SHARE_AT_EDGE = 0.15, 0.6
# Rich tissue is this quantile of the pixels, so that a section may be small in its image.
_RICH = 0.97
_CLUSTERED_PIXELS, _COMPONENTS, _MOST_SEGMENTS = 2000, 10, 8
# With fewer pixels for each principal component, noise alone would have distinct clusters.
_PIXELS_PER_COMPONENT = 25
# In standard deviations of the wider cluster, along the line between their means. Halves of a gradient are 3.5.
_DISTINCT = 4.0
# Between `profiles`: that of a further peak with a quarter percent of the signal.
_LEAST_DIFFERENCE = 0.05
# Fewer pixels than this have no spread to judge by.
_SMALLEST = 3


def segments_of(areas: NDArray, peaks: Indices, is_at_edge: Mask, wanted: int) -> Indices:
    """0 beside the tissue, and from 1 for its segments, the largest first.

    Args:
        peaks: the number of each pixel's clear peaks.
        wanted: the number of segments, or 0 for as many as are distinct.
    """
    rich = np.quantile(peaks, _RICH)
    is_tissue = (peaks >= _BARE_SHARE * rich) & np.isfinite(areas).any(axis=1)
    clusters = _clusters(areas, is_tissue, 0)
    # The matrix beside a section may have many peaks of its own, but has fewer than the tissue and surrounds it.
    at_edge = np.bincount(clusters[is_at_edge]).argmax()
    is_outer = clusters == at_edge
    if at_edge and is_outer[is_at_edge].mean() > 0.5 and np.median(peaks[is_outer]) < _BARE_SHARE_AT_EDGE * rich:
        is_tissue &= ~is_outer
    return _clusters(areas, is_tissue, wanted)


def _clusters(areas: NDArray, rows: Mask, wanted: int) -> Indices:
    """Ward's clusters of the principal components of some of the `rows`; every one of those joins the nearest."""
    from scipy.cluster import hierarchy

    numbers = rows.astype(np.intp)
    if rows.sum() < 2 * _SMALLEST:
        return numbers
    points = profiles(areas, rows)[rows]
    sample = spread_over(np.arange(len(points)), _CLUSTERED_PIXELS)
    components = int(np.clip(len(sample) // _PIXELS_PER_COMPONENT, 1, _COMPONENTS))
    points -= points[sample].mean(axis=0)
    points = points @ np.linalg.svd(points[sample], full_matrices=False)[2][:components].T
    labels = hierarchy.fcluster(
        hierarchy.linkage(points[sample], "ward"), wanted or min(components + 1, _MOST_SEGMENTS), "maxclust"
    )
    parts = [points[sample][labels == label] for label in np.unique(labels)]
    while not wanted and len(parts) > 1:
        apart, one, other = min((_apart(parts[a], parts[b]), a, b) for a, b in combinations(range(len(parts)), 2))
        if apart > _DISTINCT:
            break
        parts[one] = np.vstack([parts[one], parts.pop(other)])
    smallest = 1 if wanted else min(_SMALLEST, max(map(len, parts)))
    centres = np.array([part.mean(axis=0) for part in parts if len(part) >= smallest])
    labels = np.argmin(np.sum(centres**2, axis=1) - 2 * points @ centres.T, axis=1)
    numbers[rows] = 1 + np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]
    return numbers


def _apart(one: Floats, other: Floats) -> float:
    line = one.mean(axis=0) - other.mean(axis=0)
    variances = [np.var(part @ line, ddof=1) for part in (one, other) if len(part) >= _SMALLEST]
    if not variances or np.linalg.norm(line) < _LEAST_DIFFERENCE:
        return 0.0
    return float(line @ line / max(np.sqrt(max(variances)), np.finfo(float).eps))
