"""Has pyOpenMS read the header of mzXML or mzData: instrument, sample, source files and data processing."""

import tempfile
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree

from pyopenms import DataProcessing, MSExperiment, MzDataFile, MzXMLFile

from ...openms.run_settings import settings_of
from ..common.console import PARSE_ERRORS, captured_console
from ..common.inputs import Notes


def read_header(
    root: Element, reader: MzXMLFile | MzDataFile, notes: Notes
) -> tuple[MSExperiment, list[DataProcessing]]:
    """`root` holds one empty spectrum, which receives the data processing. A damaged header is left out."""
    experiment = MSExperiment()
    try:
        with tempfile.TemporaryDirectory() as folder, captured_console() as console:
            ElementTree(root).write(copy := Path(folder, f"header.{root.tag}"), xml_declaration=True, encoding="utf-8")
            reader.load(str(copy), experiment)  # these readers take no buffer
    except OSError as error:
        notes.add(f"its header was left out, as no temporary file can be written: {error.strerror}")
        return MSExperiment(), []
    except PARSE_ERRORS as error:
        notes.add(f"its header is damaged, and was left out: {console.cause_of(error)}")
        return MSExperiment(), []
    for complaint in console.complaints[:1]:
        notes.add(f"pyOpenMS notes: {complaint}")
    return settings_of(experiment), experiment[0].getDataProcessing()
