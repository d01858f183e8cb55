"""The HTML report: one page that needs no network and no other file."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import accumulate
from string import Template
from typing import IO, Any

import numpy as np

from ..methods.method import Citation
from ..methods.settings import Settings
from ..numerics.arrays import Floats
from .detail import Shown, packed_spectrum
from .groups import Group, Picked
from .images import PixelSpool
from .layers import COLOURS
from .overview import Sample
from .packing import Packed, pack_bytes, pack_rounded
from .text import script_data, shortened

MOST_BYTES = 9_500_000

_FEWEST_SHOWN, _MOST_SHOWN = 4, 100
_IMAGED_IONS = 8
_MOST_GROUPS = 8
_MOST_LINES = 100
_IMAGE_LEVELS = 2**12
_SCRIPTS = ("unpack.js", "common.js", "labels.js", "table.js", "spectrum.js", "overview.js", "page.js")


@dataclass(frozen=True)
class Heading:
    """What the page says of the run as a whole."""

    title: str
    facts: Mapping[str, str]
    warnings: Sequence[str]
    settings: Settings
    citations: Sequence[Citation] = ()
    learned: Sequence[str] = ()


class Report:
    """Takes the peak lists of a run one by one, in constant memory. `scratch` is an empty file, for imaging runs."""

    def __init__(self, scratch: IO[bytes]) -> None:
        self._sample: Sample[Picked] = Sample(_MOST_SHOWN)
        self._groups: dict[str, Group] = {}
        self._pixels = PixelSpool(scratch)

    def add(self, picked: Picked, pixel: tuple[int, int] | None = None) -> None:
        name = self._group_name(picked)
        if name not in self._groups:
            self._groups[name] = Group(shortened(name), picked)
        self._groups[name].add(picked)
        self._sample.add(picked)
        if pixel is not None:
            self._pixels.add(*pixel, picked.peaks)

    def _group_name(self, picked: Picked) -> str:
        return picked.group if picked.group in self._groups or len(self._groups) < _MOST_GROUPS else "all other scans"

    def page(self, heading: Heading, fetch: Callable[[list[Picked]], Iterable[Shown]]) -> str:
        """At most `MOST_BYTES` of ASCII. `fetch` gives the profiles of the chosen spectra, which are in file order."""
        run = described(heading) | self._overview()
        room = MOST_BYTES - len(_filled(run, []))
        chosen = self._chosen(room)
        spectra: list[str] = []
        for shown in fetch(chosen):
            # What a small spectrum leaves of its share goes to those after it.
            sizes = [max(each.expected_bytes, 1) for each in chosen[len(spectra) :]]
            share = max(room * sizes[0] // sum(sizes), room // (2 * len(sizes)))
            picked = chosen[len(spectra)]
            place = {"group": shortened(self._group_name(picked)), "rt": picked.rt if run["has_times"] else None}
            spectra.append(script_data(packed_spectrum(shown, share) | place))
            room -= len(spectra[-1]) + 1
        return _filled(run, spectra)

    def _chosen(self, room: int) -> list[Picked]:
        """Of each group the spectrum with the most peaks, and as many random ones as are likely to fit whole."""
        richest = [group.richest for group in self._groups.values()]
        candidates = [*richest, *(each for each in self._sample.items() if each not in richest)]
        fitting = sum(total <= room for total in accumulate(each.expected_bytes for each in candidates))
        return sorted(
            candidates[: min(max(fitting, _FEWEST_SHOWN, len(richest)), _MOST_SHOWN)], key=lambda each: each.index
        )

    def _overview(self) -> dict[str, Any]:
        groups = sorted(self._groups.values(), key=lambda group: group.name)
        return {
            "picked": self._sample.seen,
            "groups": [group.packed() for group in groups],
            "has_times": self._pixels.count == 0 and _has_times(groups),
            "images": self._images(max(groups, key=lambda group: group.count)) if self._pixels.count else None,
        }

    def _images(self, group: Group) -> dict[str, Any]:
        strongest = group.pool.strongest(_IMAGED_IONS)
        mz, tolerance = strongest["mz"], strongest["fwhm"] / 2
        images = self._pixels.images(np.append(-np.inf, mz - tolerance), np.append(np.inf, mz + tolerance))
        ions = [{}, *({"mz": centre, "tolerance": half} for centre, half in zip(mz, tolerance, strict=True))]
        return {
            "first_x": images.first_x,
            "first_y": images.first_y,
            "binning": images.binning,
            "width": images.values.shape[2],
            "ions": [ion | {"values": _packed_image(values)} for ion, values in zip(ions, images.values, strict=True)],
        }


def _has_times(groups: Sequence[Group]) -> bool:
    """Whether the spectra follow each other in time, as in LC-MS. On a plate, times are missing or all the same."""
    times = [group.times for group in groups]
    is_ordered = all(np.all(each >= 0) and np.all(np.isfinite(each)) and np.all(np.diff(each) >= 0) for each in times)
    return is_ordered and any(each[-1] > each[0] for each in times)


def _packed_image(values: Floats) -> Packed:
    """The steps follow the colour scale, which a few hot pixels do not stretch."""
    lit = values[values > 0]
    return pack_rounded(values, float(np.quantile(lit, 0.99, method="lower")) / _IMAGE_LEVELS if len(lit) else 1.0)


def described(heading: Heading) -> dict[str, Any]:
    values = heading.settings.to_values()
    parameters = [
        {
            "key": each.key,
            "value": shortened(f"{_spelled(values[each.key])} {each.unit}".strip()),
            "default": None if values[each.key] == each.default else _spelled(each.default),
            "description": each.description,
        }
        for each in heading.settings.parameters()
        if heading.settings.has_effect(each.key)
    ]
    return {
        "title": shortened(heading.title),
        "facts": [list(map(shortened, pair)) for pair in list(heading.facts.items())[:_MOST_LINES]],
        "learned": [shortened(line) for line in heading.learned[:_MOST_LINES]],
        "warnings": [shortened(line) for line in heading.warnings[:_MOST_LINES]],
        "parameters": parameters,
        "citations": [each.text + (f" doi:{each.doi}" if each.doi else "") for each in heading.citations],
        "colours": COLOURS,
    }


def _spelled(value: Any) -> str:
    """As on the command line."""
    if isinstance(value, tuple):
        return " ".join(map(_spelled, value)) or "(empty)"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _filled(run: dict[str, Any], spectra: list[str]) -> str:
    return Template(asset("page.html")).substitute(
        style=asset("page.css"),
        script="\n".join(map(asset, _SCRIPTS)),
        plotly=packed_plotly(),
        run=script_data(run),
        spectra=",".join(spectra),
    )


def asset(name: str, package: str | None = None) -> str:
    return files(package or __name__.rpartition(".")[0]).joinpath("assets", name).read_text(encoding="ascii")


@cache
def packed_plotly() -> str:
    """Compressed, it leaves most of the page to the spectra."""
    from plotly.offline import get_plotlyjs

    return pack_bytes(get_plotlyjs().encode())
