"""PeakPickerAuto: `learning.py` learns an instrument's response, and `picking.py` picks each spectrum with it."""

from ...methods.method import PickerMethod
from .learning import learn
from .picking import detect
from .results import EXTRA_COLUMNS
from .settings import AutoSettings

METHOD = PickerMethod(
    settings=AutoSettings,
    detect=detect,
    is_compiled=True,
    # A thresholded spectrum needs one zero beside a gap, and the fit restores more once it knows the width.
    gap_padding=1,
    learn=learn,
    manual=(
        "Learns the peak width, the peak shape and the kind of noise once for each kind of scan, fits overlapping "
        "peaks together, and keeps those that are significant at the false discovery rate 'fdr'. Each peak has "
        "standard errors of m/z and area, and a q-value. The same defaults serve Orbitrap, FT-ICR, Q-TOF, ion trap, "
        "MALDI, SELDI and Raman."
    ),
    extra_columns=EXTRA_COLUMNS,
    threshold_key="fdr",
)
