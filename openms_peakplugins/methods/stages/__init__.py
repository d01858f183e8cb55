"""The three stages into which Yang 2009 divides peak picking: smoothing, baseline and criteria."""

from ..method import Citation

SURVEY = Citation(
    "Yang C, He Z, Yu W. Comparison of public peak detection algorithms for MALDI mass spectrometry data analysis. "
    "BMC Bioinformatics 10, 4 (2009).",
    "10.1186/1471-2105-10-4",
)

# Background points beside a gap. Windows for baseline and noise must find more background than peak in stripped data.
GAP_PADDING = 64
