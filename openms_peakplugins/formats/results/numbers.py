"""Many numbers as text."""

from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray


def shortest_texts(values: NDArray[Any]) -> list[str]:
    """For each double or integer, the shortest text that reads back to it. orjson is twenty times as fast as `repr`."""
    if len(values) == 0:
        return []
    values = np.ascontiguousarray(values, values.dtype.newbyteorder("="))
    texts = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].decode().split(",")
    for row in np.flatnonzero(~np.isfinite(values)).tolist():  # JSON has no word for these
        texts[row] = repr(values[row].item())
    return texts
