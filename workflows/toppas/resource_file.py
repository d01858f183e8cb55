"""Names the inputs of a pipeline for ExecutePipeline: python resource_file.py FILE ... > inputs.trf"""

import argparse
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", type=Path)

root = Element("PARAMETERS", version="1.7.0")
urls = SubElement(SubElement(root, "NODE", name="1"), "ITEMLIST", name="url_list", type="string")
for path in parser.parse_args().files:
    if not path.is_file():
        parser.error(f"{path}: no such file")
    SubElement(urls, "LISTITEM", value=path.resolve().as_uri())
indent(root)
print(tostring(root, xml_declaration=True).decode())
