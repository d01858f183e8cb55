"""`peakplugins register` and `unregister`.

TOPPAS and ExecutePipeline look for a tool beside their own executable and nowhere else, and TOPPAS lists the tools that
the installation's data folder names. A receipt keeps a checksum of each file that was added, so that no other is ever
replaced or removed.
"""

import hashlib
import json
import os
import warnings
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..errors import (
    CannotWriteError,
    InputCorruptError,
    InputNotFoundError,
    MissingParameterError,
    PeakPluginsError,
    PeakPluginsWarning,
)
from ..formats.common.atomic import Outputs, writing
from ..methods.settings import Parameter
from ..version import SOFTWARE
from .catalog import COMMANDS, tool_summaries
from .console import log
from .tool import Call, Tool

_RECEIPT = f".{SOFTWARE}.json"
_CATEGORY = "Peak picking plugins"
_ENGINES = ("ExecutePipeline", "ExecutePipeline.exe", "TOPPAS", "TOPPAS.exe")


def register(installation: Path) -> None:
    """All files are added, or none. Registering again brings an earlier registration up to date."""
    folder = _executables_of(installation)
    earlier = _read_receipt(folder)
    launchers = _launchers()
    # In one conda environment with OpenMS, the tools are in place already.
    copies = {path.name: path.read_bytes() for path in launchers if not path.parent.samefile(folder)}
    contents = copies | _palette(folder)
    for name in contents:
        if os.path.lexists(folder / name) and not _is_unchanged(folder / name, earlier.get(name)):
            raise CannotWriteError(f"{folder / name}: exists, and is not as this command left it; move it away first")
    with Outputs() as outputs:
        outputs.write_text(folder / _RECEIPT, json.dumps({name: _checksum(data) for name, data in contents.items()}))
        for name, data in contents.items():
            with writing(folder / name):
                (folder / name).parent.mkdir(exist_ok=True)
                staged = outputs.stage(folder / name)
                staged.write_bytes(data)
                staged.chmod(0o755 if name in copies else 0o644)
    _remove(folder, {name: checksum for name, checksum in earlier.items() if name not in contents})
    log.info("%s: registered %d tools; restart TOPPAS to see them", folder, len(launchers))


def unregister(installation: Path) -> None:
    folder = _executables_of(installation)
    if not (folder / _RECEIPT).exists():
        log.info("%s: nothing is registered", folder)
        return
    _remove(folder, _read_receipt(folder))
    with writing(folder / _RECEIPT):
        (folder / _RECEIPT).unlink()
    log.info("%s: the tools are no longer registered", folder)


def _executables_of(installation: Path) -> Path:
    """The real folder, since that is where OpenMS looks even if it was started through a link."""
    for path in [
        installation,
        *(folder / name for folder in (installation, installation / "bin") for name in _ENGINES),
    ]:
        if path.name in _ENGINES and path.is_file():
            return path.resolve().parent
    raise InputNotFoundError(f"{installation}: is no OpenMS installation: neither it nor its bin has ExecutePipeline")


def _launchers() -> list[Path]:
    """The executables that pip made. They name their Python by its full path, so copies of them work anywhere."""
    names = tool_summaries()
    installed = [file.locate() for package in metadata.distributions(name=SOFTWARE) for file in package.files or ()]
    found = {path.stem: path for path in map(Path, installed) if path.suffix in ("", ".exe") and path.is_file()}
    if missing := [name for name in names if name not in found]:
        raise PeakPluginsError(f"the executable of {missing[0]} is not installed; install the package with pip first")
    return [found[name] for name in names]


def _palette(folder: Path) -> dict[str, bytes]:
    """The file that lists the tools for TOPPAS, by its path from the executables."""
    tools = next(
        (name for name in ("../share/OpenMS/TOOLS", "../share/openms/TOOLS") if (folder / name).is_dir()), None
    )
    if tools is None:
        cause = "has no share/OpenMS/TOOLS beside it, so pipelines can run the tools, but TOPPAS will not list them"
        warnings.warn(f"{folder}: {cause}", PeakPluginsWarning, stacklevel=2)
        return {}
    if (folder / tools / "OpenMS.tsv").is_file():
        return {f"{tools}/{SOFTWARE}.tsv": "".join(f"{name}\t{_CATEGORY}\n" for name in tool_summaries()).encode()}
    root = Element("ttd")
    for name in tool_summaries():
        tool = SubElement(root, "tool", status="internal")
        SubElement(tool, "name").text = name
        SubElement(tool, "category").text = _CATEGORY
    indent(root)
    return {f"{tools}/INTERNAL/{SOFTWARE}.ttd": tostring(root)}


def _read_receipt(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _RECEIPT).read_bytes()).items())
    except FileNotFoundError:
        return {}
    except (ValueError, AttributeError):
        raise InputCorruptError(f"{folder / _RECEIPT}: is damaged; delete it and the tools beside it by hand") from None


def _remove(folder: Path, checksums: dict[str, str]) -> None:
    for name, checksum in checksums.items():
        path = folder / name
        if _is_unchanged(path, checksum):
            with writing(path):
                path.unlink()
            if path.parent.name == "INTERNAL":
                with suppress(OSError):  # it holds other tools too
                    path.parent.rmdir()
        elif os.path.lexists(path):
            warnings.warn(f"{path}: was changed after it was registered, so it stays", PeakPluginsWarning, stacklevel=2)


def _is_unchanged(path: Path, checksum: str | None) -> bool:
    return path.is_file() and not path.is_symlink() and _checksum(path.read_bytes()) == checksum


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _named(call: Call) -> Path:
    if not call["openms"]:
        raise MissingParameterError("the option '-openms' is required: name the folder of an OpenMS installation")
    return Path(call["openms"])


_OPTIONS = (Parameter("openms", str, "", "The OpenMS installation: its folder, its bin, or its ExecutePipeline."),)

REGISTER = Tool(
    "register",
    COMMANDS["register"].summary,
    lambda call: register(_named(call)),
    _OPTIONS,
    manual="Copies each tool's small launcher beside ExecutePipeline, and names the tools in share/OpenMS/TOOLS. No "
    "file of the installation is changed. It needs the right to write there.",
)
UNREGISTER = Tool(
    "unregister",
    COMMANDS["unregister"].summary,
    lambda call: unregister(_named(call)),
    _OPTIONS,
    manual="Removes the files that `peakplugins register` added, except for any that has been changed since.",
)
