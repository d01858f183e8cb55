"""The names of a batch's outputs."""

from collections import Counter
from collections.abc import Sequence
from os.path import abspath
from pathlib import Path

from ..errors import ParameterError
from ..formats.common.kinds import stem

# For each type of output, its key in `writers.WRITERS`. The type is also the extension.
OUTPUT_TYPES = {
    "mzML": "out",
    "mzML.gz": "out",
    "imzML": "out",
    "featureXML": "out_features",
    "tsv": "out_tsv",
    "csv": "out_tsv",
    "xlsx": "out_tsv",
    "html": "out_report",
}


def output_paths(inputs: Sequence[Path], folder: Path, types: Sequence[str]) -> list[dict[str, Path]]:
    if unknown := [name for name in types if name not in OUTPUT_TYPES]:
        raise ParameterError(f"parameter 'out_types' must hold some of {', '.join(OUTPUT_TYPES)}, not {unknown[0]!r}")
    if len({OUTPUT_TYPES[name] for name in types}) < len(set(types)):
        raise ParameterError(
            "parameter 'out_types' may hold only one of mzML, mzML.gz and imzML, and one kind of table"
        )
    return [{OUTPUT_TYPES[name]: folder / f"{base}.{name}" for name in types} for base in _distinct_stems(inputs)]


def _distinct_stems(inputs: Sequence[Path]) -> list[str]:
    """An input's name without its extension. Namesakes get what tells them apart: their folders, or the extension."""
    paths = [Path(abspath(path)) for path in inputs]  # noqa: PTH100 - resolve() would follow links and rename them
    namesakes: dict[str, list[Path]] = {}
    for path in paths:
        namesakes.setdefault(stem(path).casefold(), []).append(path)
    names = {path: name for group in namesakes.values() for path, name in zip(group, _told_apart(group), strict=True)}
    counts = Counter(names[path].casefold() for path in paths)
    for path in paths:
        if counts[names[path].casefold()] > 1:
            raise ParameterError(f"{path}: its outputs would have the names of another input's; rename one of the two")
    return [names[path] for path in paths]


def _told_apart(group: list[Path]) -> list[str]:
    folders = [path.parent.parts[1:] for path in group]
    shared = 0
    while all(len(parts) > shared and parts[shared] == folders[0][shared] for parts in folders):
        shared += 1
    names = ["_".join([*parts[shared:], stem(path)]) for parts, path in zip(folders, group, strict=True)]
    counts = Counter(name.casefold() for name in names)
    return [
        name + path.name.removeprefix(stem(path)).replace(".", "_") if counts[name.casefold()] > 1 else name
        for name, path in zip(names, group, strict=True)
    ]
