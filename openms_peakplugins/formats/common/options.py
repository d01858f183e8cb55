"""What a user can say about an input that the file does not say itself, and ask of an output."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from ...errors import ParameterError
from ...methods.settings import Settings, setting


@dataclass(frozen=True)
class ReadOptions(Settings):
    """The flags `-read:<key>` of every tool, and the keywords of `load`."""

    mz_column: str = setting(
        "", "Text files: the m/z column, by its name or its number from 1. If empty, it is found from the file."
    )
    intensity_column: str = setting(
        "", "Text files: the intensity column, by its name or its number from 1. If empty, it is found from the file."
    )
    delimiter: Literal["auto", "tab", "semicolon", "bar", "space", "comma"] = setting(
        "auto", "Text files: what separates the columns; space is any run of spaces and tabs.", advanced=True
    )
    decimal: Literal["auto", "point", "comma"] = setting(
        "auto", "Text and JCAMP-DX files: the decimal mark.", advanced=True
    )
    encoding: str = setting(
        "auto",
        "Text files: the character encoding, such as cp1251. Auto knows UTF-8, UTF-16 and UTF-32, and else reads "
        "Windows-1252; a wrong code page garbles column names only.",
        advanced=True,
    )
    skip_lines: int = setting(0, "Text files: lines to ignore at the top.", low=0, advanced=True)
    format: Literal[
        "auto", "mzML", "mzXML", "imzML", "mzData", "bruker", "dataanalysis", "jcamp", "mmass", "ciphergen", "text",
        "thermo",
    ] = setting("auto", "The input's format. Auto goes by its extension and content.", advanced=True)  # fmt: skip

    def check_together(self) -> None:
        if self.encoding != "auto":
            try:
                "".encode(self.encoding)
            except (LookupError, ValueError):
                raise ParameterError(
                    f"parameter 'encoding' must be auto or an encoding such as utf-8 or cp1251, not {self.encoding!r}"
                ) from None

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """As `updated`, but a column may also be given as an integer."""
        columns = {
            key: str(value)
            for key, value in keywords.items()
            if key.endswith("_column") and isinstance(value, numbers.Integral)
        }
        return cls().updated({**keywords, **columns})


@dataclass(frozen=True)
class WriteOptions(Settings):
    """The flags `-write:<key>` of every tool, and the keywords of `store`."""

    extra_arrays: bool = setting(
        True,
        "Whether mzML and imzML get arrays beside m/z and intensity, such as FWHM. MALDIquantForeign needs false.",
        advanced=True,
    )


def how_to_set(*keys: str) -> str:
    """Names options in a message, for users of the command line and of Python alike."""
    flags = " and ".join(f"-read:{key}" for key in keys)
    return f"{flags} (in Python: {', '.join(f'{key}=' for key in keys)})"
