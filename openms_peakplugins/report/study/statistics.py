"""What the report of a study computes from its table: clusters, principal components and replicate agreement."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...numerics.arrays import Floats, Indices, Mask
from ...study.quality import largest_columns

LARGEST_PEAKS = 50


@dataclass(frozen=True, eq=False)
class Tree:
    """`order` lists the leaves. Each row of `heights` and `places` has the four corners of one link."""

    order: Indices
    heights: Floats
    places: Floats


def clustered(points: Floats) -> Tree:
    """By average linkage of Euclidean distances."""
    from scipy.cluster import hierarchy

    if len(points) < 2:
        return Tree(np.arange(len(points)), np.empty((0, 4)), np.empty((0, 4)))
    links = hierarchy.linkage(points, "average")
    order = hierarchy.leaves_list(links)
    place, height = np.r_[np.argsort(order), np.zeros(len(links))], np.r_[np.zeros(len(points)), links[:, 2]]
    ends = links[:, :2].astype(np.intp)
    for number, pair in enumerate(ends, len(points)):
        place[number] = place[pair].mean()
    left, right = ends.T
    return Tree(order, np.c_[height[left], links[:, 2], links[:, 2], height[right]], place[ends[:, [0, 0, 1, 1]]])


def principal_components(points: Floats, rows: Mask, count: int) -> tuple[Floats, Floats]:
    """The scores of all points on the axes of those in `rows`, and each axis's share of their variance."""
    centred = points - points[rows].mean(axis=0)
    variances, axes = np.linalg.eigh(centred[rows].T @ centred[rows])
    variances, axes = np.maximum(variances[::-1], 0), axes[:, ::-1][:, :count]
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])  # the sign is otherwise chance
    missing = count - axes.shape[1]
    shares = variances[:count] / (variances.sum() or 1)
    return np.pad(centred @ axes, ((0, 0), (0, missing))), np.pad(shares, (0, missing))


def replicate_variation(areas: NDArray, specimens: Indices, rows: Mask) -> tuple[Indices, Floats]:
    """The specimens with several of the rows, and for each the CV of the study's largest peaks; NaN without a value."""
    chosen = areas[:, largest_columns(areas, rows, LARGEST_PEAKS)].astype(float)
    repeated = np.flatnonzero(np.bincount(specimens[rows]) > 1)
    replicates = [chosen[rows & (specimens == specimen)] for specimen in repeated]
    with np.errstate(all="ignore"):
        variation = [each.std(axis=0, ddof=1) / np.abs(each.mean(axis=0)) for each in replicates]
    return repeated, np.array(variation).reshape(len(repeated), chosen.shape[1])
