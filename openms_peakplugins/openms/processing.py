"""The DataProcessing entry that tells which software made an output, and with which parameters."""

from collections.abc import Mapping
from typing import Any

from pyopenms import DataProcessing, DateTime, Software

from ..version import SOFTWARE, __version__


def data_processing(tool: str, action: str, values: Mapping[str, Any], test: bool = False) -> DataProcessing:
    """In test mode, version, time and parameters are the fixed ones of TOPP tools, so that outputs can be compared."""
    software, time = Software(), DateTime.now()
    software.setName(tool)
    software.setVersion("version_string" if test else __version__)
    entry = DataProcessing()
    entry.setSoftware(software)
    entry.setProcessingActions({DataProcessing.ProcessingAction[action]})
    entry.setMetaValue("package", SOFTWARE)
    if test:
        time.set("1999-12-31 23:59:59")
        entry.setMetaValue("parameter: mode", "test_mode")
    else:
        for key, value in values.items():
            entry.setMetaValue(f"parameter: algorithm:{key}", _as_meta_value(value))
    entry.setCompletionTime(time)
    return entry


def _as_meta_value(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return list(value) if isinstance(value, tuple) else value
