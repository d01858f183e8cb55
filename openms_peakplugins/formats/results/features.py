"""featureXML and consensusXML, stored by pyOpenMS and then checked, since it does not notice a full disk."""

import mmap
import os
from pathlib import Path
from typing import Any

import pyopenms

from ...errors import CannotWriteError
from ..common.atomic import Outputs, joining, writing
from ..common.console import captured_console
from ..common.kinds import PathLike
from ..common.markup import FORBIDDEN_BYTES, escaped

_PROBE_BYTES = 1 << 20
_WRONG_ENCODING = b'"ISO-8859-1"'


def store_features(path: PathLike, features: pyopenms.FeatureMap, outputs: Outputs | None = None) -> None:
    """Write featureXML completely, or not at all."""
    with joining(outputs) as group:
        stage_map(Path(path), "featureXML", pyopenms.FeatureXMLFile(), features, group)


def store_consensus(path: PathLike, consensus: pyopenms.ConsensusMap, outputs: Outputs | None = None) -> None:
    """Write consensusXML completely, or not at all."""
    headers = consensus.getColumnHeaders()
    consensus.setColumnHeaders({number: _escaped(header) for number, header in consensus.getColumnHeaders().items()})
    try:  # the map may be too large to copy
        with joining(outputs) as group:
            stage_map(Path(path), "consensusXML", pyopenms.ConsensusXMLFile(), consensus, group)
    finally:
        consensus.setColumnHeaders(headers)


def _escaped(header: pyopenms.ColumnHeader) -> pyopenms.ColumnHeader:
    """pyOpenMS escapes a column's meta values, but not their keys, its file name or its label."""
    header.filename, header.label = escaped(header.filename).decode(), escaped(header.label).decode()
    values = header.getMetaValues()
    header.clearMetaInfo()
    header.setMetaValues({escaped(key).decode(): value for key, value in values.items()})
    return header


def stage_map(path: Path, kind: str, writer: Any, content: Any, outputs: Outputs) -> Path:
    """Store a map in the temporary file that `outputs` will name `path`, and return that file."""
    with writing(path):
        temporary = outputs.stage(path)
        try:
            with captured_console():
                writer.store(str(temporary), content)
        except RuntimeError as error:
            cause = " ".join(str(error).replace(str(temporary), str(path)).split())
        else:
            cause = "" if _is_complete(temporary) else f"pyOpenMS left the {kind} incomplete"
        if cause:
            with temporary.open("ab") as stream:  # meets the same fault, and the system then names it
                stream.write(bytes(_PROBE_BYTES))
            raise CannotWriteError(f"{path}: cannot be written: {cause}")
        _mend_characters(temporary)
    return temporary


def _is_complete(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(0, stream.seek(0, os.SEEK_END) - 64))
        return stream.read().rstrip().endswith((b"</featureMap>", b"</consensusXML>"))


def _mend_characters(path: Path) -> None:
    """pyOpenMS calls its UTF-8 ISO-8859-1, and writes control characters that no XML parser accepts."""
    with path.open("r+b") as stream, mmap.mmap(stream.fileno(), 0) as content:
        if (start := content.find(_WRONG_ENCODING, 0, 100)) >= 0:
            content[start : start + len(_WRONG_ENCODING)] = b'"UTF-8"'.ljust(len(_WRONG_ENCODING))
        for position in [found.start() for found in FORBIDDEN_BYTES.finditer(content)]:
            content[position] = ord("?")
