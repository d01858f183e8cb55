"""Users' text in the page."""

import json
from typing import Any

_LONGEST = 300


def shortened(text: str) -> str:
    """So that no name can fill the page. Both ends stay, since names and paths tend to differ at their end."""
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST // 2]}…{text[-_LONGEST // 2 :]}"


def script_data(value: Any) -> str:
    """JSON that cannot end the script element that holds it."""
    return json.dumps(value, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
