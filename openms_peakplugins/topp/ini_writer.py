"""Writes a tool's parameters as INI, for OpenMS, and as CTD, for KNIME and Galaxy."""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..methods.settings import Parameter
from ..version import __version__
from .tool import FileOption, Tool, as_text

_TYPES = {bool: "bool", int: "int", float: "double", str: "string"}


def ini_text(tool: Tool, values: Mapping[str, Any]) -> str:
    return _document(_parameters(tool, values))


def ctd_text(tool: Tool, values: Mapping[str, Any]) -> str:
    root = Element("tool", ctdVersion="1.7", version=__version__, name=tool.name, category=tool.category)
    SubElement(root, "description").text = tool.summary
    SubElement(root, "manual").text = tool.manual or tool.summary
    if dois := [citation.doi for citation in tool.citations if citation.doi]:
        SubElement(root, "citations").extend(Element("citation", doi=doi, url="") for doi in dois)
    SubElement(root, "executableName").text = tool.name
    root.append(_parameters(tool, values))
    return _document(root)


def _document(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _parameters(tool: Tool, values: Mapping[str, Any]) -> Element:
    root = Element("PARAMETERS", version="1.7.0")
    top = SubElement(root, "NODE", name=tool.name, description=tool.summary)
    version = Parameter("version", str, "", "The version of the tool that wrote this file.", advanced=True)
    top.append(_item(version, __version__))
    nodes = {"": SubElement(top, "NODE", name="1", description=f"Instance '1' section for '{tool.name}'")}

    def node(section: str) -> Element:
        if section not in nodes:
            parent, _, name = section.rpartition(":")
            nodes[section] = SubElement(node(parent), "NODE", name=name, description=tool.section_descriptions[section])
        return nodes[section]

    for key, parameter in tool.parameters.items():
        node(key.rpartition(":")[0]).append(_item(parameter, values[key]))
    return root


def _item(parameter: Parameter, value: Any) -> Element:
    is_list = parameter.is_list
    if isinstance(parameter, FileOption) and parameter.usually_one and len(value) <= 1:
        is_list, value = False, "".join(value)
    item = Element("ITEMLIST" if is_list else "ITEM", name=parameter.key.rpartition(":")[2])
    if is_list:
        item.extend(Element("LISTITEM", value=as_text(each)) for each in value)
    else:
        item.set("value", as_text(value))
    unit = f" Unit: {parameter.unit}." if parameter.unit else ""
    item.attrib |= {"type": _TYPES[parameter.kind], "description": parameter.description + unit, "required": "false"}
    item.set("advanced", as_text(parameter.advanced))
    item.attrib |= _constraints(parameter)
    return item


def _constraints(parameter: Parameter) -> dict[str, str]:
    if isinstance(parameter, FileOption):
        # ExecutePipeline names an output `.unknown` if it has several formats, and knows none that ends in `.gz`.
        extensions = parameter.formats[:1] if parameter.role == "output-file" else parameter.formats
        formats = ",".join(f"*.{extension}" for extension in extensions if not extension.endswith(".gz"))
        return {"type": parameter.role, "required": as_text(parameter.required), "supported_formats": formats}
    if parameter.kind is bool and parameter.default is not False:
        # To workflow engines a bool is a bare flag, which cannot say false.
        return {"type": "string", "restrictions": "true,false"}
    if parameter.choices:
        return {"restrictions": ",".join(parameter.choices)}
    if (parameter.low, parameter.high) != (None, None):
        limits = ("" if limit is None else str(parameter.kind(limit)) for limit in (parameter.low, parameter.high))
        return {"restrictions": ":".join(limits)}
    return {}
