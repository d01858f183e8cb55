"""The formats of a run's source files, in the terms of PSI-MS."""

import re

from pyopenms import MSExperiment

from .making import NO_NATIVE_ID_FORMAT

# How a file's name ends, and the term of PSI-MS.
_FORMATS = {
    r"(^|[/\\])fid": "Bruker FID format",
    r"\.baf": "Bruker BAF format",
    r"\.yep": "Bruker/Agilent YEP format",
    r"_func\d+\.dat": "Waters raw format",
    r"\.wiff": "ABI WIFF format",
    r"\.mzxml": "ISB mzXML format",
    r"\.mzml": "mzML format",
    r"\.(txt|csv|tsv)": "text format",
}


def label_source_files(settings: MSExperiment) -> None:
    """For a source whose formats it does not know, pyOpenMS would write that it is mzData, with IDs `spectrum=N`."""
    files = settings.getSourceFiles()
    for file in files:
        by_name = (term for ending, term in _FORMATS.items() if re.search(f"(?i){ending}$", file.getNameOfFile()))
        if not file.getFileType().endswith(("format", "file")):
            file.setFileType(next(by_name, file.getFileType()))
        file.setNativeIDType(file.getNativeIDType() or NO_NATIVE_ID_FORMAT)
    settings.setSourceFiles(files)
