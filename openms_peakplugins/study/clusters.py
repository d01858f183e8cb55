"""Which positions on a line belong together."""

import numpy as np

from ..numerics.arrays import Floats, Indices, kernel


def cluster_numbers(position: Floats, strength: Floats, radius: float) -> Indices:
    """The strongest takes all within the radius as cluster 0, the strongest of the rest makes cluster 1, and so on."""
    order = np.argsort(position, kind="stable")
    numbers = np.empty(len(position), np.intp)
    numbers[order] = _clusters(position[order], np.argsort(-strength[order], kind="stable"), radius)
    return numbers


def leaders(position: Floats, strength: Floats, radius: float) -> Indices:
    """The index of the strongest of each cluster, from the strongest down."""
    order = np.argsort(-strength, kind="stable")
    return order[np.unique(cluster_numbers(position, strength, radius)[order], return_index=True)[1]]


@kernel
def _clusters(rising: Floats, by_strength: Indices, radius: float) -> Indices:
    cluster, count = np.full(len(rising), -1), 0
    for seed in by_strength:
        if cluster[seed] >= 0:
            continue
        for side in (-1, 1):
            other = seed
            while 0 <= other < len(rising) and abs(rising[other] - rising[seed]) <= radius:
                if cluster[other] < 0:
                    cluster[other] = count
                other += side
        count += 1
    return cluster
