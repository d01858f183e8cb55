"""featureXML, written block by block. pyOpenMS can only store a map that is all in memory."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from pyopenms import FeatureMap, FeatureXMLFile

from ...openms.features import FeatureBlock
from ..common.atomic import Outputs, joining, writing
from ..common.kinds import PathLike
from ..common.markup import escaped
from .features import stage_map
from .numbers import shortest_texts

_LIST_START = b"<featureList"
# The count is known last, so the tag has room for any.
_LIST_TAG_BYTES = 48
_END = b"\t</featureList>\n</featureMap>\n"
# Fields in braces are the same for a whole block; each %s is a feature's own.
_FEATURE = (
    '\t\t<feature id="f_%s">\n'
    '\t\t\t<position dim="0">{rt!r}</position>\n'
    '\t\t\t<position dim="1">%s</position>\n'
    "\t\t\t<intensity>%s</intensity>\n"
    "\t\t\t<overallquality>%s</overallquality>\n"
    "\t\t\t<charge>%s</charge>\n"
    "%s"
)
_HULL = '\t\t\t<convexhull nr="%s"><pt x="{rt!r}" y="%s"/><pt x="{rt!r}" y="%s"/></convexhull>\n'
_USER_PARAM = '\t\t\t<UserParam type="{}" name="{}" value="{}"/>\n'


class FeatureWriter:
    """Appends features to a file that ends where its feature list begins."""

    def __init__(self, path: PathLike, stream: BinaryIO) -> None:
        self._path, self._stream = path, stream
        self._list_offset, self._count = stream.tell(), 0
        stream.write(self._list_tag())

    def write(self, blocks: Iterable[FeatureBlock]) -> None:
        for block in blocks:
            self._count += len(block.rows)
            with writing(self._path):
                self._stream.write(_block_xml(block).encode("ascii"))

    def complete(self) -> None:
        self._stream.write(_END)
        self._stream.seek(self._list_offset)
        self._stream.write(self._list_tag())
        self._stream.close()

    def _list_tag(self) -> bytes:
        return (b'%s count="%d">' % (_LIST_START, self._count)).ljust(_LIST_TAG_BYTES) + b"\n"


@contextmanager
def open_features(path: PathLike, empty_map: FeatureMap, outputs: Outputs | None = None) -> Iterator[FeatureWriter]:
    """Write featureXML piece by piece. It gets its name when the block ends or, if given, when `outputs` does."""
    with joining(outputs) as group:
        with writing(path):
            stream = stage_map(Path(path), "featureXML", FeatureXMLFile(), empty_map, group).open("r+b")
        try:
            with writing(path):
                stream.seek(stream.read().rindex(_LIST_START))
                stream.truncate()
                writer = FeatureWriter(path, stream)
            yield writer
            with writing(path):
                writer.complete()
        finally:
            with suppress(OSError):
                stream.close()


def _block_xml(block: FeatureBlock) -> str:
    """All that the features share goes into one template, so that only their numbers are formatted."""
    rows, template = block.rows, _FEATURE.format(rt=block.rt)
    fields = (block.ids, rows.mz, rows.intensity.astype(float), rows.quality.astype(float), rows.charge)
    columns = [*map(shortest_texts, fields), _hulls_xml(block)]
    for name, column in rows.values.items():
        if isinstance(column, list):
            kind, texts = "floatList", list(map(repr, column))
        else:
            kind, texts = "float" if column.dtype.kind == "f" else "int", shortest_texts(column)
        template += _USER_PARAM.format(kind, _literal(name), "%s")
        columns.append(texts)
    for name, value in block.origin.items():
        kind = "int" if isinstance(value, int) else "float" if isinstance(value, float) else "string"
        template += _USER_PARAM.format(kind, _literal(name), _literal(str(value)))
    template += "\t\t</feature>\n"
    return "".join([template % row for row in zip(*columns, strict=True)])


def _hulls_xml(block: FeatureBlock) -> list[str]:
    rows, template = block.rows, _HULL.format(rt=block.rt)
    ranges = zip(shortest_texts(rows.hull_start), shortest_texts(rows.hull_end), strict=True)
    if len(rows.hull_start) == len(rows):
        return [template % (0, start, end) for start, end in ranges]
    return [
        "".join([template % (number, start, end) for number, (start, end) in enumerate(islice(ranges, count))])
        for count in rows.hull_counts.tolist()
    ]


def _literal(text: str) -> str:
    """Text as an attribute's value within a template."""
    return escaped(text).decode("ascii").replace("%", "%%")
