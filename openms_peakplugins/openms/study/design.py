"""A sample sheet: which spectra each of its rows means."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...errors import IncompatibleDataError
from .samples import EXTENSION, SPOT_FOLDER, Sample, unique

_WELL = re.compile(r"([a-z]{1,2})0*(\d+)")
_ABSOLUTE = re.compile(r"[a-zA-Z]+:[/\\]|[/\\]")
_RAW_EXTENSION = re.compile(r"(?i)\.(raw|d|wiff2?|baf|t2d|lcd|mzml|mzxml)(\.zip|\.gz)?$")
# Folders further up than this do not name a spectrum.
_DEEPEST = 8
_MOST_NAMED = 5
# Every cell is a name, as `null` or `-` may well be. These more often stand for none, and earn a warning.
_PLACEHOLDERS = {"group": r"#?n/?a|nan|#\w+[!?]", "specimen": r"#?n/?a|nan|#\w+[!?]|null|none|[-?]+"}
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")

Key = tuple[str, ...]


@dataclass(frozen=True)
class DesignRow:
    """A row of a sheet.

    Attributes:
        keys: what a spectrum must all have: a file or folder, a spot, a name.
        index: the spectrum's place in its file, if the sheet gives it.
        annotations: its other cells, by the names of their columns.
    """

    line: int
    keys: tuple[str, ...]
    index: int | None
    specimen: str
    group: str
    annotations: Mapping[str, str]


@dataclass(frozen=True)
class Design:
    source: str
    rows: tuple[DesignRow, ...]


def with_design(samples: Sequence[Sample], design: Design) -> tuple[list[Sample], list[str]]:
    """The samples with the sheet's names, specimens and groups; and warnings of what did not meet its partner."""
    index = _Index(samples)
    claims: dict[int, list[DesignRow]] = defaultdict(list)
    unused = []
    for row in design.rows:
        meant = index.meant_by(row, design.source)
        unused += [] if meant else [row]
        for number in meant:
            claims[number].append(row)
    if not claims:
        raise IncompatibleDataError(
            f"{design.source}: no row names a spectrum: line {unused[0].line} has {_shown(unused[0])}, "
            f"and the spectra have names such as {samples[0].name!r}"
        )
    rows = {number: _agreed(claimed, samples[number], design.source) for number, claimed in claims.items()}
    notes = []
    if unused:
        listed = some([f"line {row.line} ({_shown(row)})" for row in unused])
        notes.append(f"{design.source}: no spectrum was found for {listed}")
    if missing := [sample.name for number, sample in enumerate(samples) if number not in rows]:
        notes.append(f"{design.source}: has no row for {some(missing)}; they are in the table, without a group")
    notes += [f"{design.source}: {doubt}" for doubt in _doubts(list(rows.values()))]
    return _renamed(samples, rows), notes


def annotation_columns(samples: Sequence[Sample], taken: Collection[str] = ()) -> dict[str, list[Any]]:
    """The sheet's other columns. One whose name is `taken` is called `name (sheet)`."""
    names = dict.fromkeys(name for sample in samples for name in sample.annotations)
    columns = {name: _typed([sample.annotations.get(name, "") for sample in samples]) for name in names}
    return {f"{name} (sheet)" if name in taken else name: column for name, column in columns.items()}


def some(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """The first few, for a message."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def _doubts(rows: Sequence[DesignRow]) -> Iterator[str]:
    if any(row.group for row in rows) and (lines := sorted({row.line for row in rows if not row.group})):
        yield f"no group is given in line {some(list(map(str, lines)))}"
    for kind, placeholder in _PLACEHOLDERS.items():
        spellings = defaultdict(list)
        for label in dict.fromkeys(getattr(row, kind) for row in rows):
            spellings[label.casefold().rstrip(".")].append(repr(label))
            if re.fullmatch(placeholder, label.casefold()):
                yield f"{label!r} was taken for the name of a {kind}; if there is none, leave the cell empty"
        if alike := [" and ".join(each) for each in spellings.values() if len(each) > 1]:
            yield f"{some(alike)} were taken for different {kind}s; is that meant?"


def _typed(texts: list[str]) -> list[Any]:
    """Numbers, unless that would spoil a label such as `007`, or make one of `1.1` and `1.10`."""
    given = set(texts) - {""}
    if not given or not all(map(_NUMBER.fullmatch, given)) or len(set(map(float, given))) < len(given):
        return texts
    return [(float(text) if "." in text else int(text)) if text else None for text in texts]


class _Index:
    """The spectra by every way in which a sheet may name them."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        self._samples = samples
        self._known: dict[Key, set[int]] = defaultdict(set)
        by_path: dict[Key, list[int]] = defaultdict(list)
        for number, sample in enumerate(samples):
            by_path[sample.path].append(number)
            for text in filter(None, (sample.name, sample.native_id, sample.spot)):
                self._known[_key(text)].add(number)
        for path, numbers in by_path.items():
            for key in _keys_of_path(path):
                self._known[key].update(numbers)

    def meant_by(self, row: DesignRow, source: str) -> set[int]:
        meant = set.intersection(*map(self._look_up, row.keys)) if row.keys else set(range(len(self._samples)))
        if row.index is not None:
            meant = {number for number in meant if self._samples[number].index == row.index}
        folders = {number: self._folder_above(number, row) for number in meant}
        if len(set(folders.values())) < 2:
            return meant
        # A spot or a file name that recurs in several folders: the row's group or sample may name the folder.
        for label in map(_key, filter(None, (row.group, row.specimen))):
            meant = {number for number in meant if set(label) <= set(folders[number])} or meant
            if len({folders[number] for number in meant}) == 1:
                return meant
        names = some(sorted(self._samples[number].name for number in meant))
        raise IncompatibleDataError(
            f"{source}: line {row.line}: {_shown(row)} is in several folders ({names}); add a column 'folder'"
        )

    def _look_up(self, text: str) -> set[int]:
        """An absolute path may be another machine's, so its longest known end counts. `a.raw` may mean `a.mzML`."""
        keys = _key(text), _key(_RAW_EXTENSION.sub("", text))
        ends = (key[first:] for key in keys for first in range(len(key) if _ABSOLUTE.match(text) else 1))
        return next((self._known[end] for end in ends if end in self._known), set())

    def _folder_above(self, number: int, row: DesignRow) -> Key:
        """The folders above the deepest part of a spectrum's path that the row names."""
        path = [_part(part) for part in self._samples[number].path]
        wanted = {part for text in row.keys for part in _key(text)[-1:]}
        levels = [level for level, part in enumerate(path) if {part, EXTENSION.sub("", part)} & wanted]
        return tuple(path[: levels[-1] if levels else -1])


def _keys_of_path(path: Key) -> Iterator[Key]:
    parts = tuple(map(_part, path[-_DEEPEST:]))
    for first in range(len(parts)):
        yield from (parts[first:stop] for stop in range(first + 1, len(parts) + 1))
        yield (*parts[first:-1], _part(EXTENSION.sub("", parts[-1])))


def _key(text: str) -> Key:
    return tuple(_part(part) for part in re.split(r"[/\\]", text) if part.strip() not in ("", ".", ".."))


def _part(text: str) -> str:
    """`0_A1`, `A01` and `a1` are one spot."""
    text = text.strip().casefold()
    text = spot[1] if (spot := SPOT_FOLDER.fullmatch(text)) else text
    return well[1] + well[2] if (well := _WELL.fullmatch(text)) else text


def _shown(row: DesignRow) -> str:
    return " and ".join([*map(repr, row.keys), *([] if row.index is None else [f"index {row.index}"])])


def _agreed(rows: Sequence[DesignRow], sample: Sample, source: str) -> DesignRow:
    for other in rows[1:]:
        if (other.specimen, other.group) != (rows[0].specimen, rows[0].group):
            raise IncompatibleDataError(
                f"{source}: lines {rows[0].line} and {other.line} both name {sample.name}, and say different things"
            )
    values = {name: dict.fromkeys(row.annotations[name] for row in rows) for name in rows[0].annotations}
    return replace(rows[0], annotations={name: "; ".join(filter(None, each)) for name, each in values.items()})


def _renamed(samples: Sequence[Sample], rows: dict[int, DesignRow]) -> list[Sample]:
    """A name such as `1` may recur in each group, and is then another specimen in each."""
    groups_with = Counter(specimen for specimen, _ in {(row.specimen, row.group) for row in rows.values()})
    spectra_of = Counter((row.specimen, row.group) for row in rows.values())
    result = []
    for number, sample in enumerate(samples):
        row = rows.get(number)
        sample = replace(sample, annotations=row.annotations if row else {})
        if row is None or not row.specimen:
            result.append(replace(sample, group=row.group if row else ""))
            continue
        specimen = row.specimen if groups_with[row.specimen] == 1 else f"{row.group}/{row.specimen}"
        name = sample.name if sample.name.startswith(f"{specimen}/") else f"{specimen}/{sample.name}"
        is_alone = spectra_of[row.specimen, row.group] == 1
        result.append(replace(sample, name=specimen if is_alone else name, specimen=specimen, group=row.group))
    names = unique([sample.name for sample in result])
    return [replace(sample, name=name) for sample, name in zip(result, names, strict=True)]
