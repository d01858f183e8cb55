"""Reads INI files, CTD files, which hold the same tree, and the JSON of OpenMS 3 and CWL."""

import codecs
import json
import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ..errors import InputCorruptError, InputEmptyError, ParameterError
from ..formats.common.inputs import open_input, wide_encoding
from ..methods.settings import Parameter
from .cwl import SEPARATOR
from .flags import suggestion
from .tool import Tool, as_text, below

_log = logging.getLogger(__name__)

# The tool of OpenMS whose INI files one of ours takes as its own.
_STANDS_IN_FOR = {"PeakPickerAuto": "PeakPickerHiRes"}
_DEEPEST_SECTION = 32
_LARGEST_FILE = 64 << 20
_DECLARATION = re.compile(r"<\?xml\s.*?\?>", re.DOTALL)
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]+)""")


def read_ini(path: Path, tool: Tool) -> dict[str, Any]:
    """The values that the file gives. The tool's instance outranks `common:<tool>`, and that `common`."""
    text = _text(path)
    if text.lstrip().startswith("{"):
        items = dict(_json_items(_json(text, path), f"{tool.name}:1:"))
    else:
        items = dict(_items(_parameters(text, path), "", path))
    own, shared = below(items, f"{tool.name}:1:"), below(items, f"common:{tool.name}:")
    if not (own or shared) and (peer := _STANDS_IN_FOR.get(tool.name)):
        own, shared = below(items, f"{peer}:1:"), below(items, f"common:{peer}:")
    for key in (*own, *shared):
        if key not in tool.parameters:
            raise ParameterError(f"{path}: unknown parameter '{key}'; {suggestion(key, tool.parameters)}")
    common = {key: value for key, value in below(items, "common:").items() if key in tool.parameters}
    if not (own or shared or common):
        _log.warning("Warning: %s: has no section '%s:1', so the defaults are used", path, tool.name)
    try:
        values = {key: _checked(tool.parameters[key], value) for key, value in (common | shared | own).items()}
    except ParameterError as error:
        raise ParameterError(f"{path}: {error}") from None
    for name, section in tool.sections.items():
        stored = below(values, f"{name}:")
        for key in stored.keys() - section.settings.chosen_of(stored):
            del values[f"{name}:{key}"]
    return values


def _checked(parameter: Parameter, value: str | list[str]) -> Any:
    """Forgives what typing leaves, except in free text such as a path."""
    if isinstance(value, str) and (parameter.kind is not str or parameter.choices):
        value = value.strip().lower() if parameter.kind is bool else value.strip()
    return parameter.check([] if parameter.is_list and value == "" else value)


def _text(path: Path) -> str:
    with open_input(path) as stream:
        content = stream.read(_LARGEST_FILE + 1)
    if len(content) > _LARGEST_FILE:
        raise InputCorruptError(f"{path}: is not an INI file: it is larger than {_LARGEST_FILE >> 20} MB")
    text = _decoded(content, path).lstrip("\ufeff").rstrip("\x1a\0")
    if not text.strip():
        raise InputEmptyError(f"{path}: the file is empty")
    return text


def _json(text: str, path: Path) -> dict[str, Any]:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputCorruptError(f"{path}: is not valid JSON: {error}") from None


def _json_items(node: dict[str, Any], prefix: str) -> Iterator[tuple[str, str | list[str]]]:
    """Values become the text that an INI file would have. A file is an object with a path; null is no value."""
    for name, value in node.items():
        key = prefix + name.replace(SEPARATOR, ":")
        if isinstance(value, dict) and "class" not in value and prefix.count(":") < _DEEPEST_SECTION:
            yield from _json_items(value, f"{key}:")
        elif value is not None:
            value = _path_of(value)
            yield key, [as_text(_path_of(each)) for each in value] if isinstance(value, list) else as_text(value)


def _path_of(value: Any) -> Any:
    return value.get("path", value.get("location", "")) if isinstance(value, dict) else value


def _parameters(text: str, path: Path) -> ElementTree.Element:
    if "<!ENTITY" in text:
        raise InputCorruptError(f"{path}: is not an INI file: it declares XML entities")
    try:
        root = ElementTree.fromstring(_DECLARATION.sub("", text, count=1))
    except ElementTree.ParseError as error:
        raise InputCorruptError(f"{path}: is not an INI file as -write_ini writes it, which is XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    parameters = root if root.tag == "PARAMETERS" else root.find("PARAMETERS")
    if parameters is None:
        raise InputCorruptError(f"{path}: is not an INI file: it holds XML with the root element <{root.tag}>")
    return parameters


def _decoded(content: bytes, path: Path) -> str:
    """Editors save UTF-8 or UTF-16 and leave the declaration as it was, and OpenMS itself calls UTF-8 ISO-8859-1."""
    declared = _ENCODING.match(content)
    fallback = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else "cp1252"
    try:
        if codecs.lookup(fallback).name == "iso8859-1":
            fallback = "cp1252"
        try:
            return content.decode(wide_encoding(content) or "utf-8")
        except UnicodeDecodeError:
            return content.decode(fallback)
    except (LookupError, UnicodeDecodeError):
        raise InputCorruptError(f"{path}: is not an INI file: it is text in neither UTF-8 nor {fallback}") from None


def _items(node: ElementTree.Element, prefix: str, path: Path) -> Iterator[tuple[str, Any]]:
    for child in node:
        key = prefix + _attribute(child, "name", path).strip()
        if child.tag == "NODE" and prefix.count(":") < _DEEPEST_SECTION:
            yield from _items(child, f"{key}:", path)
        elif child.tag == "ITEMLIST":
            yield key, [_attribute(item, "value", path) for item in child]
        elif child.tag == "ITEM":
            yield key, _attribute(child, "value", path)
        else:
            raise InputCorruptError(f"{path}: is not an INI file: it has an unexpected <{child.tag}> at '{key}'")


def _attribute(element: ElementTree.Element, name: str, path: Path) -> str:
    if name not in element.attrib:
        which = f" '{element.get('name')}'" if "name" in element.attrib else ""
        raise InputCorruptError(f"{path}: the <{element.tag}>{which} has no attribute '{name}'")
    return element.attrib[name]
