"""A MALDI image of a tissue section: lipids whose amounts differ between regions, and matrix around it."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...methods.settings import Settings, setting
from ...numerics.arrays import Floats, Indices
from ..truth import KnownSpectrum
from .common import own_random, shared_random
from .isotopes import IsotopeSettings, spectrum_of

# Protonated phosphatidylcholines from 32:0 to 40:6, and sphingomyelins from 34:1 to 42:2.
_LIPIDS = (
    *(f"C{40 + 2 * longer}H{81 + 4 * longer - 2 * bonds}NO8P" for longer in range(5) for bonds in range(longer + 3)),
    *(f"C{39 + 2 * longer}H{80 + 4 * longer - 2 * bonds}N2O6P" for longer in range(5) for bonds in range(2)),
)
# Clusters of five molecules of the matrix DHB, which have lost water or gained sodium or potassium.
_MATRIX = ("C35H23O16", "C35H22O16Na", "C35H24O17Na", "C35H24O17K", "C35H30O20Na")
_MZ_RANGE = (690.0, 860.0)
# Ellipses, each drawn over the earlier ones: the centre's x and y and the two radii, where the image spans -1 to 1.
_REGIONS = ((0.0, 0.0, 0.9, 0.85), (0.0, 0.05, 0.62, 0.55), (-0.1, 0.2, 0.36, 0.26), (0.45, -0.35, 0.17, 0.2))
# Standard deviations of log2 height: between lipids, a lipid's regions, its pixels, and the gains of whole pixels.
_BETWEEN_LIPIDS = 1.2
_BETWEEN_REGIONS = 0.8
_BETWEEN_PIXELS = 0.2
_BETWEEN_GAINS = 0.4
# Tissue suppresses the matrix's ions to this share.
_SUPPRESSION = 0.3
_NOISE = 10.0
_BASELINE = 50.0


@dataclass(frozen=True)
class TissueSettings(Settings):
    columns: int = setting(40, "The width of the image.", unit="pixels", low=1, high=2000)
    rows: int = setting(30, "The height of the image.", unit="pixels", low=1, high=2000)
    height: float = setting(400.0, "The typical height of a lipid's peak, over a noise of 10.", low=1e-9, high=1e9)
    resolution: float = setting(10_000.0, "The resolving power, m/z over FWHM.", low=1000, high=1e6)

    def regions(self) -> Indices:
        """Rows by columns: 0 beside the tissue, 1 to 3 its layers, and 4 a small lesion."""
        y, x = np.meshgrid(np.linspace(-1, 1, self.rows), np.linspace(-1, 1, self.columns), indexing="ij")
        regions = np.zeros(x.shape, np.intp)
        for number, (centre_x, centre_y, radius_x, radius_y) in enumerate(_REGIONS, 1):
            regions[np.hypot((x - centre_x) / radius_x, (y - centre_y) / radius_y) < 1] = number
        return regions


def simulate_tissue(seed: int = 0, **parameters: Any) -> Iterator[KnownSpectrum]:
    """The pixels of `TissueSettings.regions`, row by row. Each region has one lipid that no other has."""
    settings, random = TissueSettings().updated(parameters), shared_random(seed)
    instrument = IsotopeSettings(
        analyser="tof",
        resolution=settings.resolution,
        mz_min=_MZ_RANGE[0],
        mz_max=_MZ_RANGE[1],
        variability=_BETWEEN_PIXELS,
        noise=_NOISE,
    )
    count = len(_REGIONS)
    lipids = np.exp2(random.normal(0, _BETWEEN_REGIONS, (count, len(_LIPIDS))))
    lipids *= np.exp2(random.normal(0, _BETWEEN_LIPIDS, len(_LIPIDS)))
    lipids[:, random.choice(len(_LIPIDS), count, replace=False)] = np.eye(count)
    beside = np.r_[np.zeros(len(_LIPIDS)), np.ones(len(_MATRIX))]
    heights = settings.height * np.vstack([beside, np.c_[lipids, np.full((count, len(_MATRIX)), _SUPPRESSION)]])
    mz, ions = instrument.axis(), [_lines(formula) for formula in _LIPIDS + _MATRIX]

    def pixel(region: int, index: int) -> KnownSpectrum:
        own = own_random(seed, index)
        tops = heights[region] * np.exp2(own.normal(0, _BETWEEN_GAINS))
        mixture = [lines * [1, top] for lines, top in zip(ions, tops, strict=True) if top > 0]
        known = spectrum_of(mz, mixture, instrument, own)
        return KnownSpectrum(known.mz, known.intensity + _BASELINE, known.truth)

    return map(pixel, settings.regions().ravel().tolist(), itertools.count())


def _lines(cation: str) -> Floats:
    """The m/z and relative height of the first four isotopes."""
    from pyopenms import CoarseIsotopePatternGenerator, Constants, EmpiricalFormula

    isotopes = EmpiricalFormula(cation).getIsotopeDistribution(CoarseIsotopePatternGenerator(4)).getContainer()
    mass, share = np.array([(each.getMZ(), each.getIntensity()) for each in isotopes]).T
    return np.column_stack([mass - Constants.ELECTRON_MASS_U, share / share.max()])
