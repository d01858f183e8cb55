"""imzML: an mzML file whose arrays are in an .ibd file beside it."""
