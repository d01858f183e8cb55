"""Where each spectrum of a study came from, its unique name, and what the folders say of groups and replicates."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import Self
from urllib.parse import unquote, urlsplit

import numpy as np
from pyopenms import MSSpectrum

from ...numerics.arrays import Indices
from ..origin import polarity_of, spot_of

# Bruker keeps a spectrum in `0_A1/1/1SLin/fid`: the spot, the number of the acquisition, and its mode.
SPOT_FOLDER = re.compile(r"\d+_([A-Za-z]+\d+(?:_\w+)?)")
EXTENSION = re.compile(r"\.[A-Za-z]\w{0,5}(\.gz)?$")
_BRUKER_DEPTH = 4
_SLASH_BEFORE_DRIVE = re.compile(r"^/(?=[A-Za-z]:)")


@dataclass(frozen=True)
class Sample:
    """A spectrum of a study, or the average of technical replicates.

    Attributes:
        name: unique in the study. It is the spectrum's own, such as a spot's, or else its file's name and its native
            ID; where those recur, with the folders that tell them apart.
        index: its place in the file, from 0.
        pixel: x, y and z, if it is of an image.
        group: such as a species or a treatment; may be empty.
        specimen: what was measured. Technical replicates share it.
        polarity: `positive`, `negative`, or empty.
        path: the folders and the name of the file that holds it.
        annotations: the sample sheet's other columns, such as age or batch, by their names.
    """

    name: str
    file: str
    index: int
    native_id: str
    pixel: tuple[int, ...] = ()
    group: str = ""
    specimen: str = ""
    spot: str = ""
    polarity: str = ""
    path: tuple[str, ...] = field(default=(), repr=False)
    annotations: Mapping[str, str] = field(default_factory=dict, repr=False, hash=False)

    @classmethod
    def of(cls, file: str, index: int, spectrum: MSSpectrum, location: PurePath | None = None) -> Self:
        """`location` is the absolute path of the input, which may be a folder."""
        native_id = spectrum.getNativeID()
        name = spectrum.getName() or f"{PurePath(file).name} {native_id or f'index={index}'}".lstrip()
        keys = [key for key in ("imzml:x", "imzml:y", "imzml:z") if spectrum.metaValueExists(key)]
        pixel = tuple(int(spectrum.getMetaValue(key)) for key in keys)
        path = _path_of(spectrum, location)
        return cls(name, file, index, native_id, pixel, "", "", spot_of(spectrum), polarity_of(spectrum), path)


def named(samples: Sequence[Sample]) -> list[Sample]:
    """With unique names, and with the groups and specimens that their folders suggest."""
    places = [_Place.of(sample) for sample in samples]
    folders = _differing([place.folders for place in places])
    names = [sample.name for sample in samples]
    if len(set(names)) < len(names):
        files = _differing([(place.file,) for place in places])
        shots = _differing([place.acquisition for place in places])
        names = [_qualified(*each) for each in zip(folders, files, names, shots, strict=True)]
    names = unique(names)
    specimens = [_specimen(*each) for each in zip(names, folders, places, strict=True)]
    groups = [folder[0] if folder else "" for folder in folders]
    if not all(groups) or len(set(groups)) == len(groups):
        groups = [""] * len(groups)
    return [
        replace(sample, name=name, group=group, specimen=specimen)
        for sample, name, group, specimen in zip(samples, names, groups, specimens, strict=True)
    ]


def named_after_files(samples: Sequence[Sample]) -> list[Sample]:
    """As `named`, but where a nameless spectrum has a file of its own, `a.mzML scan=1` becomes `a`."""
    uses = Counter(sample.path for sample in samples)

    def short(sample: Sample) -> Sample:
        is_nameless = sample.path and sample.name.startswith(f"{sample.path[-1]} ")
        return (
            replace(sample, name=EXTENSION.sub("", sample.path[-1]))
            if is_nameless and uses[sample.path] == 1
            else sample
        )

    return named(list(map(short, samples)))


def unique(names: Sequence[str]) -> list[str]:
    """Names that recur get a number."""
    uses, taken, numbers, result = Counter(names), set(names), Counter[str](), []
    for name in names:
        numbered = name
        while uses[name] > 1 and numbered in taken:
            numbers[name] += 1
            numbered = f"{name} ({numbers[name]})"
        taken.add(numbered)
        result.append(numbered)
    return result


def numbered(labels: Sequence[str]) -> tuple[list[str], Indices]:
    """The distinct labels in their order, and the number of each row's, which is -1 for an empty one."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(filter(None, labels)))}
    return list(numbers), np.array([numbers.get(label, -1) for label in labels], np.intp)


@dataclass(frozen=True)
class _Place:
    """A path in its meaningful parts. A Bruker spectrum has a spot and an acquisition, and any other a file."""

    folders: tuple[str, ...]
    file: str = ""
    spot: str = ""
    acquisition: tuple[str, ...] = ()

    @classmethod
    def of(cls, sample: Sample) -> Self:
        path = sample.path
        if not path or path[-1].lower() != "fid":
            return cls(path[:-1], path[-1] if path else "")
        for level in range(max(len(path) - _BRUKER_DEPTH, 0), len(path) - 1):
            if SPOT_FOLDER.fullmatch(path[level]):
                return cls(path[:level], "", sample.name, path[level + 1 : -1])
        return cls(path[:-1])


def _qualified(folders: tuple[str, ...], file: tuple[str, ...], name: str, acquisition: tuple[str, ...]) -> str:
    """The file is left out where the name has been made of it."""
    told = [each for each in file if each and not name.startswith(EXTENSION.sub("", each))]
    return "/".join([*folders, *told, name, *acquisition])


def _specimen(name: str, folders: tuple[str, ...], place: _Place) -> str:
    """Spectra of one spot are replicates. So are all in a folder below that of the group, if that is named."""
    if len(folders) > 1:
        return "/".join(folders)
    return "/".join([*folders, place.spot]) if place.spot else name


def _differing(paths: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Without the levels that all have alike."""
    distinct = set(paths)
    depth = min(map(len, distinct))
    common = {level for level in range(depth) if len({path[level] for path in distinct}) == 1}
    return [tuple(part for level, part in enumerate(path) if level not in common) for path in paths]


def _path_of(spectrum: MSSpectrum, location: PurePath | None) -> tuple[str, ...]:
    """A spectrum's own source file counts only inside the input: a converted file names what it was made from."""
    origin = spectrum.getSourceFile()
    if name := origin.getNameOfFile():
        address = urlsplit(origin.getPathToFile())
        host = f"//{address.netloc}" if address.netloc else ""
        own = Path(host + _SLASH_BEFORE_DRIVE.sub("", unquote(address.path)), name)
        if location is None or own.is_relative_to(location):
            return own.parts
    return () if location is None else location.parts
