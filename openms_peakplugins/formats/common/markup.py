"""Small pieces of XML, read and written as bytes."""

import html
import re

_CONTROLS = bytes(code for code in range(32) if code not in b"\t\n\r")
_QUESTION_MARKS = bytes.maketrans(_CONTROLS, b"?" * len(_CONTROLS))
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_WHITESPACE = {ord(character): f"&#{ord(character)};" for character in "\t\n\r"}

FORBIDDEN_BYTES = re.compile(b"[" + _CONTROLS + b"]")


def encoded(markup: str) -> bytes:
    """ASCII, which is right under any declared encoding. Characters that XML forbids become question marks."""
    if not markup.isascii():
        markup = re.sub("[\ud800-\udfff\ufffe\uffff]", "?", markup)
    return without_controls(markup.encode("ascii", "xmlcharrefreplace"))


def without_controls(xml: bytes) -> bytes:
    return xml.translate(_QUESTION_MARKS)


def escaped(text: str) -> bytes:
    """Any text as the value of an attribute."""
    return encoded(html.escape(text).translate(_WHITESPACE))


def attributes(tag: bytes) -> dict[bytes, bytes]:
    """The attributes of one opening tag, still escaped."""
    return {name: double or single for name, double, single in _ATTRIBUTE.findall(tag)}


def cv_param(accession: str, name: str, value: object = "", unit: bytes = b"") -> bytes:
    term = (accession.partition(":")[0].encode(), accession.encode(), name.encode(), escaped(str(value)), unit)
    return b'<cvParam cvRef="%s" accession="%s" name="%s" value="%s" %s/>' % term


def user_param(name: str, value: str) -> bytes:
    return b'<userParam name="%s" type="xsd:string" value="%s"/>' % (escaped(name), escaped(value))


def as_user_params(xml: bytes, element: bytes, term: re.Pattern[bytes]) -> bytes:
    """Turn the cvParams that match `term` into userParams, at the end of each `element`. Group 1 is name and value."""

    def demoted(found: re.Match[bytes]) -> bytes:
        moved = b"".join(b"\t<userParam %s/>%s" % (pair, found[2]) for pair in term.findall(found[1]))
        return term.sub(b"", found[1]) + found[2] + moved

    return re.sub(rb"(?s)(<%s\s.*?)(\s*)(?=</%s>)" % (element, element), demoted, xml)
