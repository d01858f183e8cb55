"""How an instrument renders an ion, in one kind of scan."""

from dataclasses import dataclass, field
from functools import cached_property

from .noise import NoiseKind
from .shape import Outline, PeakShape
from .side_lobes import NO_LOBES
from .width import WidthLaw


@dataclass(frozen=True)
class Response:
    """What stays the same from spectrum to spectrum. Nothing in it depends on the scale of the intensities.

    Attributes:
        sharpening: how the apex of a thresholded peak is read; see `summits._vertex`.
        lobes: the size of the side lobes in each of `side_lobes.BANDS`.
        pulse: the FWHM of one ion's pulse, in points; None if each spectrum has to show it.
        colour: how many times its roughness the noise is at a peak's scale, by what neighbouring scans do not share;
            None if they share no more than the peaks.
        doubts: what the self-check found, as warnings.
    """

    noise_kind: NoiseKind
    width: WidthLaw
    shape: PeakShape = field(default_factory=PeakShape)
    sharpening: float = 0.0
    lobes: tuple[float, ...] = NO_LOBES
    pulse: float | None = None
    colour: float | None = None
    doubts: tuple[str, ...] = ()

    @property
    def side_lobes(self) -> float:
        """The first one's share of the height, times its distance in FWHM."""
        return self.lobes[0]

    @property
    def is_magnitude(self) -> bool:
        return self.noise_kind == "magnitude"

    @cached_property
    def outline(self) -> Outline:
        return self.shape.outline(main_lobe_only=self.noise_kind in ("magnitude", "thresholded"))
