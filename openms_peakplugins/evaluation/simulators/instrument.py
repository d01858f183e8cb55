"""The virtual linear MALDI-TOF of Coombes et al. 2005: delayed extraction, two fields and a drift tube."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from ...methods.settings import Settings, setting
from ...numerics.arrays import Floats

_COULOMB_PER_KG_AT_ONE_DALTON = 9.648533212e7
_DALTON_PER_ATOM = 15
_HEAVY_ATOM_SHARE = 0.015
_CALIBRANTS = 5
_REACH_IN_SD = 6


@dataclass(frozen=True)
class Instrument(Settings):
    """Ions are singly charged. Times are counted in bins of the digitiser, from the end of the delay."""

    first_length: float = setting(
        17.0, "The distance from the plate to the first grid.", unit="mm", low=5, high=100, advanced=True
    )
    first_voltage: float = setting(
        2000.0, "The voltage across the first field.", unit="V", low=500, high=1e5, advanced=True
    )
    second_length: float = setting(
        8.0, "The distance between the two grids.", unit="mm", low=1, high=100, advanced=True
    )
    second_voltage: float = setting(
        20000.0, "The voltage across the second field.", unit="V", low=500, high=1e5, advanced=True
    )
    drift_length: float = setting(1.0, "The length of the field-free tube.", unit="m", low=0.1, high=10, advanced=True)
    delay: float = setting(
        600.0, "The time from the laser shot to extraction.", unit="ns", low=0, high=2000, advanced=True
    )
    bin_width: float = setting(4.0, "The time between two points.", unit="ns", low=0.1, high=100, advanced=True)
    velocity: float = setting(350.0, "The ions' mean initial velocity.", unit="m/s", low=0, high=1500, advanced=True)
    velocity_sd: float = setting(
        50.0, "The standard deviation of the initial velocity.", unit="m/s", low=0, high=500, advanced=True
    )
    broadening: float = setting(
        1.17,
        "A factor on the width of every peak. The default gives the widths of Morris's published spectra.",
        low=0.1,
        high=10,
        advanced=True,
    )

    def arrival(self, mass: Floats, velocity: float) -> Floats:
        """When ions of these masses, which left the plate at this velocity, reach the detector."""
        charge_per_mass = _COULOMB_PER_KG_AT_ONE_DALTON / mass
        first, second = 1e-3 * self.first_length, 1e-3 * self.second_length
        remaining = first - velocity * 1e-9 * self.delay
        at_first_grid = np.sqrt(velocity**2 + 2 * charge_per_mass * self.first_voltage * remaining / first)
        at_second_grid = np.sqrt(at_first_grid**2 + 2 * charge_per_mass * self.second_voltage)
        in_fields = 2 * remaining / (velocity + at_first_grid) + 2 * second / (at_first_grid + at_second_grid)
        return (in_fields + self.drift_length / at_second_grid) / (1e-9 * self.bin_width)

    def calibration(self, lightest: float, heaviest: float) -> Polynomial:
        """m/z as a quadratic in time, with the least relative error at calibrants that span the range."""
        masses = np.geomspace(lightest, heaviest, _CALIBRANTS)
        return Polynomial.fit(self.arrival(masses, self.velocity), masses, 2, w=1 / masses)

    def response(self, monoisotopic: float) -> "Response":
        """Each isotopologue arrives with a normal spread, from its initial velocity and the width of a bin."""
        extra_neutrons, shares = _isotopes(monoisotopic)
        masses = monoisotopic + extra_neutrons
        slow, typical, fast = (self.arrival(masses, self.velocity + side * self.velocity_sd) for side in (-1, 0, 1))
        centre = shares @ typical
        spread = np.sqrt((self.broadening * (fast - slow) / 2) ** 2 + 1 / 12)
        return Response(centre + self.broadening * (typical - centre), spread, shares)


@dataclass(frozen=True, eq=False)
class Response:
    """The distribution of a protein's arrival times, as a mixture of normal distributions."""

    times: Floats
    spreads: Floats
    shares: Floats

    @property
    def span(self) -> tuple[float, float]:
        reach = _REACH_IN_SD * self.spreads.max()
        return self.times[0] - reach, self.times[-1] + reach

    def density(self, time: Floats) -> Floats:
        distance = (time[:, None] - self.times) / self.spreads
        return np.exp(-(distance**2) / 2) @ (self.shares / (self.spreads * math.sqrt(2 * math.pi)))


def _isotopes(mass: float) -> tuple[Floats, Floats]:
    """The binomial distribution of the number of heavy atoms, without its negligible tails."""
    atoms = 1 + int(mass / _DALTON_PER_ATOM)
    heavy = np.arange(atoms + 1.0)
    ratios = (atoms - heavy[:-1]) / heavy[1:] * _HEAVY_ATOM_SHARE / (1 - _HEAVY_ATOM_SHARE)
    shares = np.exp(atoms * math.log1p(-_HEAVY_ATOM_SHARE) + np.r_[0, np.cumsum(np.log(ratios))])
    matters = shares > 1e-7
    return heavy[matters], shares[matters]
