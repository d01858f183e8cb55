"""How an instrument renders an ion, in one kind of scan."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from .noise import SPARSE_KINDS, NoiseKind
from .shape import Outline, PeakShape, Profile
from .width import WidthLaw


class Tables(NamedTuple):
    """A `Response` as kernels take it."""

    law_mz: Floats
    law_log_points: Floats
    scatter: float
    profile: Profile
    error_profile: Profile
    outline: Outline
    sharpening: float
    side_lobes: float
    is_magnitude: bool
    is_sparse: bool
    is_clipped: bool


@dataclass(frozen=True)
class Response:
    """What stays the same from spectrum to spectrum. Nothing in it depends on the scale of the intensities.

    Attributes:
        sharpening: how the apex of a thresholded peak is read; see `summits.find_summits`.
        side_lobes: the first one's share of the height times its distance in FWHM; 0 unless they are regular.
    """

    noise_kind: NoiseKind
    width: WidthLaw
    shape: PeakShape = field(default_factory=PeakShape)
    sharpening: float = 0.0
    side_lobes: float = 0.0

    @cached_property
    def tables(self) -> Tables:
        width, shape, is_magnitude = self.width, self.shape, self.noise_kind == "magnitude"
        return Tables(
            np.array(width.mz),
            np.log(width.points),
            width.scatter,
            shape.profile,
            shape.error_profile,
            shape.outline(main_lobe_only=self.noise_kind in ("magnitude", "thresholded")),
            self.sharpening,
            self.side_lobes,
            is_magnitude,
            self.noise_kind in SPARSE_KINDS,
            self.noise_kind == "clipped",
        )
