"""Which spectra of a run are alike. A fixed sample decides it before any is picked, so the order of work cannot."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Self

import numpy as np
from pyopenms import MSSpectrum

from ..estimation.instrument import InstrumentModel, ScanGroup
from ..estimation.response import Response
from ..estimation.sampling_law import SamplingLaw, probe
from ..estimation.spectrum_type import Sampling
from ..methods.method import FEWEST_POINTS
from ..numerics.arrays import Floats
from .origin import polarity_of
from .selection import PROFILE, is_optical, looks_like_profile

# The sample is one spectrum in 30, within these limits, so that the survey scans of a DDA run are in it too.
_SAMPLED_SHARE, _FEWEST_SAMPLED, _MOST_SAMPLED = 1 / 30, 64, 512
# Of each group so many spectra are learned from, while they have no more points than this.
_MOST_LEARNED, _LEARNED_POINTS = 12, 250_000
# So many points of the sample are kept, where reading some again would mean another pass over the whole input.
_KEPT_POINTS = 3_000_000
# So many points show whether a spectrum is beyond doubt a profile.
_SURE_POINTS = 2000
# A spectrum with fewer points cannot contradict its group.
_TELLING_POINTS = 50
_GOLDEN = (5**0.5 - 1) / 2
_SIGNS = {"positive": " +", "negative": " -"}
# Of a filter string, the analyser and the kind of scan; its precursor and range change along a run.
_FILTER_WORDS = re.compile(r"\b(?:[A-Z]{2,4}MS|SIM|Z)(?!\S)")

# The key of a group's name among what was learned of a spectrum.
SCAN_GROUP = "scan_group"

Arrays = tuple[Floats, Floats]
# Gives the spectra with these ascending indices.
Reader = Callable[[Sequence[int]], Iterable[MSSpectrum]]
# Gives what like spectra have in common, from their label and probes; it calls the last argument for their points.
Learner = Callable[[str, Floats, Callable[[], list[Arrays]]], Response | None]


def label_of(spectrum: MSSpectrum) -> str:
    """MS level, polarity and what a Thermo filter string says of the analyser, such as "MS1 + FTMS"."""
    label = f"MS{max(spectrum.getMSLevel(), 1)}{_SIGNS.get(polarity_of(spectrum), '')}"
    if not spectrum.metaValueExists("filter string"):
        return label
    return " ".join([label, *_FILTER_WORDS.findall(str(spectrum.getMetaValue("filter string")))])


def sample_indices(count: int) -> list[int]:
    """One from each stretch of the run, at offsets that no cycle of scans can keep step with."""
    size = min(count, max(_FEWEST_SAMPLED, min(int(count * _SAMPLED_SHARE), _MOST_SAMPLED)))
    return sorted({int((k + 0.999 * (k * _GOLDEN % 1)) * count / size) for k in range(size)})


@dataclass(frozen=True, eq=False)
class _Seen:
    """A spectrum of the sample."""

    index: int
    points: int
    total: float
    probes: Floats
    is_profile: bool
    is_surely_profile: bool


@dataclass(frozen=True)
class ScanGroups:
    """The groups of profile spectra in a run and, by label and declared type, whether most spectra are profiles."""

    groups: tuple[ScanGroup, ...] = ()
    are_profiles: Mapping[tuple[str, str], bool] = field(default_factory=dict)

    @classmethod
    def of(cls, count: int, read: Reader, ms_levels: tuple[int, ...], learn: Learner, random_access: bool) -> Self:
        room = 0 if random_access and count > _MOST_LEARNED else _KEPT_POINTS
        seen, kept = _look_at(sample_indices(count), read, ms_levels, room)
        are_profiles = {
            key: 2 * sum(each.is_profile for each in spectra) >= len(spectra) for key, spectra in seen.items()
        }
        profiles: dict[str, list[_Seen]] = defaultdict(list)
        for key, spectra in seen.items():
            profiles[key[0]] += [
                each for each in spectra if each.is_profile and (are_profiles[key] or each.is_surely_profile)
            ]

        def arrays(members: list[_Seen]) -> list[Arrays]:
            indices = [each.index for each in _teachers(members)]
            if all(index in kept for index in indices):
                return [kept[index] for index in indices]
            return [spectrum.get_peaks() for spectrum in read(indices)]

        groups = []
        for label, spectra in profiles.items():
            clusters = _by_sampling(spectra)
            for number, (law, members) in enumerate(clusters, 1):
                response = learn(label, max(members, key=lambda each: each.points).probes, partial(arrays, members))
                groups.append(ScanGroup(f"{label} #{number}" if len(clusters) > 1 else label, label, law, response))
        return cls(tuple(groups), are_profiles)

    @property
    def instrument(self) -> InstrumentModel:
        return InstrumentModel(tuple(group for group in self.groups if group.response is not None))

    def place(self, spectrum: MSSpectrum, mz: Floats, intensity: Floats) -> tuple[bool, ScanGroup | None]:
        """Whether a spectrum is a profile, and its group; None if it is like none of the sample."""
        label, probes = label_of(spectrum), probe(mz)
        own = [group for group in self.groups if group.label == label]
        are_profiles = self.are_profiles.get((label, spectrum.getType().name))
        if len(probes) and (group := next((group for group in own if group.fits(probes)), None)):
            return True, group
        if are_profiles is None:
            return looks_like_profile(spectrum, mz, intensity), None
        if not are_profiles:
            return len(probes) > 0 and _is_surely_profile(mz, intensity), None
        if len(probes):
            return looks_like_profile(spectrum, mz, intensity), None
        # Too few regular steps, as in a nearly empty scan, are no sign of another analyser.
        if group := next((group for group in own if group.sampling and group.sampling.shows_in(mz)), None):
            return True, group
        return len(mz) < _TELLING_POINTS or looks_like_profile(spectrum, mz, intensity), own[0] if own else None


def _look_at(
    indices: list[int], read: Reader, ms_levels: tuple[int, ...], room: int
) -> tuple[dict[tuple[str, str], list[_Seen]], dict[int, Arrays]]:
    seen, kept = defaultdict(list), {}
    for index, spectrum in zip(indices, read(indices), strict=False):
        is_wanted = not ms_levels or max(spectrum.getMSLevel(), 1) in ms_levels
        if not is_wanted or is_optical(spectrum) or spectrum.size() < FEWEST_POINTS:
            continue
        mz, intensity = spectrum.get_peaks()
        declared, probes, total = spectrum.getType(), probe(mz), float(np.nansum(intensity, dtype=float))
        # Most scans of an LC-MS run need no closer look.
        is_plain = declared == PROFILE and len(probes) > 0 and 4 * np.count_nonzero(intensity == 0) > len(mz)
        is_profile = bool(is_plain) or looks_like_profile(spectrum, mz, intensity)
        is_sure = bool(is_plain) or (is_profile and _is_surely_profile(mz, intensity))
        seen[label_of(spectrum), declared.name].append(_Seen(index, len(mz), total, probes, is_profile, is_sure))
        if len(mz) <= room:
            kept[index], room = (mz, intensity), room - len(mz)
    return seen, kept


def _is_surely_profile(mz: Floats, intensity: Floats) -> bool:
    points = Sampling.of(mz[-_SURE_POINTS:], intensity[-_SURE_POINTS:])
    return len(points) >= FEWEST_POINTS and points.is_surely_profile()


def _by_sampling(spectra: list[_Seen]) -> list[tuple[SamplingLaw | None, list[_Seen]]]:
    """The spectra that share a law, the largest group first. Irregular ones form a group only where all are."""
    left = sorted((each for each in spectra if len(each.probes)), key=lambda each: -each.points)
    if not left:
        return [(None, spectra)] if spectra else []
    clusters: list[tuple[SamplingLaw | None, list[_Seen]]] = []
    while left:
        law = SamplingLaw.through([left[0].probes])
        members = [left[0], *(each for each in left[1:] if law.fits(each.probes))]
        clusters.append((SamplingLaw.through([each.probes for each in members]), members))
        left = [each for each in left if each not in members]
    return sorted(clusters, key=lambda cluster: -len(cluster[1]))


def _teachers(members: list[_Seen]) -> list[_Seen]:
    """Pairs of neighbours from all over the group, but not its empty half: an LC run's start, or failed spots."""
    pairs = max(min(_MOST_LEARNED, int(_LEARNED_POINTS / np.mean([each.points for each in members]))) // 2, 1)
    richest = sorted(members, key=lambda each: -each.total)[: max(2 * pairs, len(members) // 2)]
    richest.sort(key=lambda each: each.index)
    if len(richest) <= 2 * pairs:
        return richest
    return [richest[(2 * k + 1) * len(richest) // (2 * pairs) + offset] for k in range(pairs) for offset in (-1, 0)]
