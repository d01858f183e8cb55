"""The JCAMP-DX parameters beside a fid."""

import re
from pathlib import Path

from ....errors import InputCorruptError, InputNotFoundError
from ...common import limits
from ...common.inputs import as_number, as_text, quoted, reading, wide_encoding

_PARAMETER_FILES = ("acqus", "acqu", "ACQUS", "ACQU")
_ENTRY = re.compile(r"^##[$.]?([^=\n]+)=(.*(?:\n(?!##|\$\$).*)*)", re.MULTILINE)


class Acquisition:
    def __init__(self, fid: Path) -> None:
        self.path = parameter_file(fid)
        with reading(self.path):
            limits.check(self.path, "the file", self.path.stat().st_size, limits.MAX_HEADER_BYTES, "bytes")
            content = self.path.read_bytes()
        wide = wide_encoding(content)
        text = content.decode(wide, "replace") if wide else as_text(content).lstrip("\ufeff")
        text = re.sub(r"\r+\n?", "\n", text)
        self._values = {key.strip(): value.strip() for key, value in _ENTRY.findall(text)}
        self.has_decimal_commas = any("," in self.text(key) for key in ("DELAY", "DW", "ML1", "ML2", "ML3"))

    def text(self, key: str) -> str:
        return self._values.get(key, "").removeprefix("<").removesuffix(">").strip()

    def number(self, key: str) -> float:
        if key not in self._values:
            cause = "this is not a flex time-of-flight spectrum" if "END" in self._values else "the file is truncated"
            raise InputCorruptError(f"{self.path}: parameter {key} is missing: {cause}")
        if (value := as_number(self.text(key))) is None:
            raise InputCorruptError(f"{self.path}: parameter {key} is {quoted(self.text(key))}, not a number")
        return value

    def numbers_after(self, key: str, marker: str) -> list[float]:
        """The run of numbers that follows the first `marker` in a parameter."""
        numbers = []
        for word in self.text(key).partition(marker)[2].split():
            if (value := as_number(word)) is None:
                break
            numbers.append(value)
        return numbers


def parameter_file(fid: Path) -> Path:
    for name in _PARAMETER_FILES:
        if fid.with_name(name).is_file():
            return fid.with_name(name)
    raise InputNotFoundError(f"{fid}: its calibration is missing: there is no acqu or acqus file beside it")
