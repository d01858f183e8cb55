"""A digest of all the source code that a module's kernels can depend on."""

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

# Finding the import statements first is several times quicker than parsing whole files.
_RELATIVE_IMPORT = re.compile(rb"^[ \t]*(from \.[\w.]* import (?:\([^)]*\)|[\w, *]+))", re.MULTILINE)


@cache
def source_digest(file: str) -> str:
    """Changes with the module in `file`, and with any that it imports from its package, directly or not."""
    digests = sorted(_read(source)[0] for source in sources_of(Path(file)))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def sources_of(file: Path) -> set[Path]:
    """`file`, and all that its relative imports lead to."""
    found, waiting = {file}, [file]
    while waiting:
        new = _read(waiting.pop())[1] - found
        found |= new
        waiting += new
    return found


@cache
def _read(file: Path) -> tuple[bytes, frozenset[Path]]:
    """The file's own digest, and the files that it imports."""
    try:
        text = file.read_bytes()
    except OSError:  # a frozen application has no sources; numba then checks its executable
        return b"", frozenset()
    statements = _RELATIVE_IMPORT.findall(re.sub(rb"#.*", b"", text))
    imported = (source for statement in statements for source in _imported(statement, file))
    return hashlib.sha256(text).digest(), frozenset(imported)


def _imported(statement: bytes, importer: Path) -> Iterator[Path]:
    try:
        (node,) = ast.parse(statement).body
    except SyntaxError:  # prose in a docstring
        return
    assert isinstance(node, ast.ImportFrom)
    origin = importer.parents[node.level - 1].joinpath(*(node.module or "").split("."))
    if not origin.joinpath("__init__.py").is_file():
        yield origin.with_suffix(".py")
        return
    for alias in node.names:  # each is a module, a subpackage, or a name of the package itself
        places = (origin / f"{alias.name}.py", origin / alias.name / "__init__.py", origin / "__init__.py")
        yield next(place for place in places if place.is_file())
