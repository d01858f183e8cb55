"""What the report of a study computes from its table: clusters, components, differences and replicate agreement."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from ...numerics.arrays import Floats, Indices, Mask
from ...study.quality import largest_columns

LARGEST_PEAKS = 50


def clustered(points: Floats) -> tuple[list[int], Floats, Floats]:
    """By average linkage of Euclidean distances: the order of the leaves, and each link's four heights and places."""
    if len(points) < 2:
        return list(range(len(points))), np.empty((0, 4)), np.empty((0, 4))
    tree = scipy.cluster.hierarchy.dendrogram(scipy.cluster.hierarchy.linkage(points, "average"), no_plot=True)
    return tree["leaves"], np.array(tree["dcoord"]), (np.array(tree["icoord"]) - 5) / 10  # its leaves are at 5, 15, ...


def principal_components(points: Floats, rows: Mask, count: int) -> tuple[Floats, Floats]:
    """The scores of all points on the axes of those in `rows`, and each axis's share of their variance."""
    centred = points - points[rows].mean(axis=0)
    variances, axes = np.linalg.eigh(centred[rows].T @ centred[rows])
    variances, axes = np.maximum(variances[::-1], 0), axes[:, ::-1][:, :count]
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])  # the sign is otherwise chance
    missing = count - axes.shape[1]
    shares = variances[:count] / (variances.sum() or 1)
    return np.pad(centred @ axes, ((0, 0), (0, missing))), np.pad(shares, (0, missing))


@dataclass(frozen=True, eq=False)
class Differences:
    """For each peak. All but `ratio` are of the square roots of areas, whose variances are more alike.

    Attributes:
        highest: the group with the highest mean.
        ratio: the mean area of the next highest over that.
        separation: the distance between those two means, in standard deviations within groups.
        q: the false discovery rate (Benjamini and Hochberg) of a one-way analysis of variance.
    """

    highest: Indices
    ratio: Floats
    separation: Floats
    q: Floats


def differences(areas: NDArray, groups: Indices) -> Differences:
    """Between two or more groups of independent rows. Missing cells are left out; what cannot be known is NaN."""
    labels, numbers = np.unique(groups, return_inverse=True)
    members = (numbers == np.arange(len(labels))[:, None]).astype(float)
    is_known, areas = np.isfinite(areas), np.maximum(np.nan_to_num(areas.astype(float)), 0)
    counts, roots, peaks = members @ is_known, np.sqrt(areas), np.arange(areas.shape[1])
    means, mean_areas = (members @ each / np.maximum(counts, 1) for each in (roots, areas))
    between_freedom, within_freedom = (counts > 0).sum(axis=0) - 1, np.maximum(counts - 1, 0).sum(axis=0)
    second, first = np.argsort(np.where(counts > 0, means, -1), axis=0)[-2:]
    with np.errstate(all="ignore"):
        within = np.sum((roots - means[numbers]) ** 2, axis=0, where=is_known) / within_freedom
        between = np.sum(counts * (means - roots.sum(axis=0) / counts.sum(axis=0)) ** 2, axis=0) / between_freedom
        q = scipy.stats.f.sf(between / within, between_freedom, within_freedom)
        ratio = np.where(between_freedom > 0, mean_areas[second, peaks] / mean_areas[first, peaks], np.nan)
        separation = np.where(np.isfinite(q), (means[first, peaks] - means[second, peaks]) / np.sqrt(within), np.nan)
    q[np.isfinite(q)] = scipy.stats.false_discovery_control(q[np.isfinite(q)])
    return Differences(labels[first], ratio, separation, q)


def replicate_variation(areas: NDArray, specimens: Indices, rows: Mask) -> tuple[Indices, Floats]:
    """The specimens with several of the rows, and for each the CV of the study's largest peaks; NaN without a value."""
    chosen = areas[:, largest_columns(areas, rows, LARGEST_PEAKS)].astype(float)
    repeated = np.flatnonzero(np.bincount(specimens[rows]) > 1)
    replicates = [chosen[rows & (specimens == specimen)] for specimen in repeated]
    with np.errstate(all="ignore"):
        variation = [each.std(axis=0, ddof=1) / np.abs(each.mean(axis=0)) for each in replicates]
    return repeated, np.array(variation).reshape(len(repeated), chosen.shape[1])
