"""The controlled vocabulary of imzML, and the meta values that pyOpenMS's own imzML reader keeps it in."""

from ..mzml import terms as mzml

IDENTIFIER_BYTES = 16

UUID = "IMS:1000080"
OFFSET = "IMS:1000102"
LENGTH = "IMS:1000103"
ENCODED_LENGTH = "IMS:1000104"
NUMBER_TYPES = mzml.NUMBER_TYPES | {
    "IMS:1000141": "<i4",
    "IMS:1000142": "<i8",
    "IMS:1100000": "<i1",
    "IMS:1100001": "<i2",
}

# Accession: the meta value, and the term's name.
PIXEL_COUNTS = {
    "IMS:1000042": ("imzml:max_count_x", "max count of pixels x"),
    "IMS:1000043": ("imzml:max_count_y", "max count of pixels y"),
}
LENGTHS = {
    "IMS:1000044": ("imzml:max_dim_x", "max dimension x"),
    "IMS:1000045": ("imzml:max_dim_y", "max dimension y"),
    "IMS:1000046": ("imzml:pixel_size_x", "pixel size (x)"),
    "IMS:1000047": ("imzml:pixel_size_y", "pixel size y"),
    "IMS:1000053": ("imzml:offset_x", "absolute position offset x"),
    "IMS:1000054": ("imzml:offset_y", "absolute position offset y"),
}
# Accession: the meta value, its content, and the term's name.
SCAN_ORDER = {
    "IMS:1000400": ("imzml:scan_pattern", "bottom up", "bottom up"),
    "IMS:1000401": ("imzml:scan_pattern", "top down", "top down"),
    "IMS:1000402": ("imzml:scan_pattern", "left right", "left right"),
    "IMS:1000403": ("imzml:scan_pattern", "right left", "right left"),
    "IMS:1000410": ("imzml:line_order", "meandering", "meandering"),
    "IMS:1000411": ("imzml:line_order", "one way", "one way"),
    "IMS:1000412": ("imzml:line_order", "random access", "random access"),
    "IMS:1000413": ("imzml:line_order", "flyback", "flyback"),
    "IMS:1000480": ("imzml:scan_direction", "horizontal", "horizontal line scan"),
    "IMS:1000481": ("imzml:scan_direction", "vertical", "vertical line scan"),
    "IMS:1000490": ("imzml:line_scan_direction", "right-left", "linescan right left"),
    "IMS:1000491": ("imzml:line_scan_direction", "left-right", "linescan left right"),
    "IMS:1000492": ("imzml:line_scan_direction", "bottom-up", "linescan bottom up"),
    "IMS:1000493": ("imzml:line_scan_direction", "top-down", "linescan top down"),
}
