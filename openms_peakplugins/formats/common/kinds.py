"""Which format a path has: by its name, checked against its first bytes."""

import os
import re
import stat
from itertools import chain
from pathlib import Path

from ...errors import InputCorruptError, InputEmptyError, InputNotReadableError, ParameterError
from .inputs import open_input, reading, wide_encoding
from .options import how_to_set

PathLike = str | os.PathLike[str]

TEXT_EXTENSIONS = ("txt", "csv", "tsv", "xy", "dat", "dta")
_EXTENSIONS = {
    "mzML": ("mzML",),
    "mzXML": ("mzXML",),
    "imzML": ("imzML",),
    "text": TEXT_EXTENSIONS,
    "mzData": ("mzData",),
    "jcamp": ("jdx", "dx", "jcamp"),
    "dataanalysis": ("ascii",),
    "mmass": ("msd",),
    "thermo": ("raw",),
    "archive": ("zip", "tar", "tgz", "tbz2", "txz"),
}
# Without the dot. Any letter case is taken, and so are a Bruker `fid` and folders, which have no extension.
INPUT_EXTENSIONS = (*chain(*_EXTENSIONS.values()), "xml", "mzML.gz", "mzXML.gz", "tar.gz")
OUTPUT_EXTENSIONS = ("mzML", "mzML.gz", "imzML")
TABLE_EXTENSIONS = ("tsv", "csv", "xlsx")

DATAANALYSIS_SCAN = re.compile(r"(?i)\ufeff?\s*[\d.]+(?:e[+-]?\d+)?,[^,\n]?,[^,\n]*,ms\d*,")

_KINDS = {extension.lower(): kind for kind, extensions in _EXTENSIONS.items() for extension in extensions}
_COMPRESSION_SUFFIXES = (".gz", ".bz2", ".xz")
_XML_KINDS = {"mzXML": "mzXML", "msRun": "mzXML", "mzData": "mzData", "mSD": "mmass"}
_IN_WORDS = {
    "jcamp": "JCAMP-DX",
    "dataanalysis": "a DataAnalysis export",
    "mmass": "an mMass document",
    "thermo": "a Thermo RAW file",
}
# What a file of the first kind may turn out to be. Read as a plain table, JCAMP-DX would lose its factors.
_MAY_HOLD = {"text": ("jcamp", "dataanalysis"), "dataanalysis": ("text",)}
_JCAMP_TABLE = re.compile(r"(?im)^[ \t]*##\s*(XY ?DATA|XY ?POINTS|PEAK[ _]?TABLE|DATA[ _]?TABLE|NTUPLES)\s*=")
_JCAMP_VERSION = re.compile(r"(?im)^[ \t]*##\s*JCAMP")
_PARTNERS = {".ibd": ".imzML file", "acqu": "fid", "acqus": "fid"}
_HEAD_BYTES = 65536
_XML_ROOT = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<([A-Za-z_][\w:.-]*)[\s>/]", re.DOTALL)
_SIGNATURES = {
    b"PK\x03\x04": "a ZIP archive or an Excel workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook or another OLE file",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a PNG image",
    b"\x89HDF": "an HDF5 file",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"SQLite format": "an SQLite database",
}
_THERMO_SIGNATURE = b"\x01\xa1" + "Finnigan".encode("utf-16-le")


def kind_by_name(path: Path) -> str | None:
    """A value of `ReadOptions.format`, "archive", or None."""
    if path.name.lower() == "fid":
        return "bruker"
    return _KINDS.get(_uncompressed(path).suffix.lower()[1:])


def stem(path: Path) -> str:
    """The name without its extension, `.gz` and the like included."""
    return _uncompressed(path).stem


def _uncompressed(path: Path) -> Path:
    return Path(path.stem) if path.suffix.lower() in _COMPRESSION_SUFFIXES else path


def input_kind(path: Path, stated: str = "auto") -> str:
    """As `kind_by_name`, or "folder". Refuses a path that is missing, empty or not what it claims to be."""
    with reading(path):
        mode, size = (status := path.stat()).st_mode, status.st_size
    if stat.S_ISDIR(mode):
        return "folder"
    if not stat.S_ISREG(mode):
        raise InputNotReadableError(f"{path}: cannot be read: it is not a regular file")
    kind = kind_by_name(path)
    if kind == "archive" and size == 0:
        raise InputEmptyError(f"{path}: the file is empty")
    if kind != "archive" and stated != "auto":  # of an archive, the stated format is that of its content
        kind = stated
    if kind in ("bruker", "archive"):
        return kind
    if kind is None and (partner := _PARTNERS.get(path.suffix.lower() or path.name.lower())):
        raise ParameterError(f"{path}: holds no spectrum by itself; give the {partner} beside it")
    found, in_words = _content(path)
    if kind is None and found in ("text", "other"):
        raise ParameterError(
            f"{path}: the extension is none of {', '.join(INPUT_EXTENSIONS)}, and the file holds {in_words}; "
            f"convert it to mzML, or name its format with {how_to_set('format')}"
        )
    if kind and (kind, found) in (("imzML", "mzML"), ("jcamp", "text")):  # their readers look further
        return kind
    if kind not in (None, found) and found not in _MAY_HOLD.get(kind, ()):
        raise InputCorruptError(f"{path}: is not {_IN_WORDS.get(kind, kind)}: it holds {in_words}")
    return found


def output_kind(path: Path) -> str:
    """mzML or imzML."""
    for extension in OUTPUT_EXTENSIONS:
        if path.name.lower().endswith(f".{extension.lower()}"):
            return extension.removesuffix(".gz")
    raise ParameterError(f"{path}: spectra are written as {', '.join(OUTPUT_EXTENSIONS)}; use one of these extensions")


def ibd_beside(imzml: Path) -> Path:
    """The binary half of an imzML file, which may not exist."""
    spellings = [imzml.with_name(stem(imzml) + suffix) for suffix in (".ibd", ".IBD", ".Ibd")]
    return next((path for path in spellings if os.path.lexists(path)), spellings[0])


def _content(path: Path) -> tuple[str, str]:
    """The kind that the first bytes show, and a phrase for it."""
    with open_input(path) as stream:
        head = stream.read(_HEAD_BYTES)
    text = head.decode(wide_encoding(head) or "utf-8", errors="replace").lstrip("\ufeff")
    if not text.strip() and len(head) < _HEAD_BYTES:
        raise InputEmptyError(f"{path}: the file is empty")
    if head.startswith(_THERMO_SIGNATURE):
        return "thermo", _IN_WORDS["thermo"]
    for signature, name in _SIGNATURES.items():
        if head.startswith(signature):
            return "other", name
    if "\0" in text:
        return "other", "binary data"
    if found := _xml_content(text):
        return found
    if text.lstrip().startswith("<?xml"):
        raise InputCorruptError(f"{path}: the file is truncated or damaged: its XML has no root element")
    text = text.replace("\r", "\n")
    has_long_header = len(head) == _HEAD_BYTES and _JCAMP_VERSION.search(text) and "\n##" in text[-4096:]
    if _JCAMP_TABLE.search(text) or has_long_header:
        return "jcamp", _IN_WORDS["jcamp"]
    if DATAANALYSIS_SCAN.match(text):
        return "dataanalysis", _IN_WORDS["dataanalysis"]
    return "text", "plain text"


def _xml_content(text: str) -> tuple[str, str] | None:
    root = _XML_ROOT.match(text)
    if root is None:
        return None
    if root[1] in ("mzML", "indexedmzML"):
        kind = "imzML" if re.search(r"accession\s*=\s*.IMS:1000102", text) else "mzML"
        return kind, kind
    if named := _XML_KINDS.get(root[1].rpartition(":")[2]):
        return named, _IN_WORDS.get(named, named)
    if root[1] == "spectrum" and re.search("<(tofData|massCalibration|spectrumName|acquisitionInfo)", text):
        return "ciphergen", "a Ciphergen export"
    if text.lstrip().startswith(("<?", "<!")) or f"</{root[1]}>" in text or "xmlns" in text:
        return "other", f"XML with the root element <{root[1]}>"
    return None


def with_ibd(path: Path) -> list[Path]:
    """The file itself and, of an imzML, its binary half."""
    return [path, ibd_beside(path)] if path.suffix.lower() == ".imzml" else [path]
