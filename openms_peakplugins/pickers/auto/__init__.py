"""PeakPickerAuto: `learning.py` learns an instrument's response, and `picking.py` picks each spectrum with it.

A constant whose comment derives nothing was set on the reference sets and the real runs of docs/accuracy.md.
"""

from ...methods.method import CompiledDetector, PickerMethod
from .learning import learn
from .picking import detect, detect_all
from .results import EXTRA_COLUMNS
from .settings import AutoSettings

METHOD = PickerMethod(
    settings=AutoSettings,
    detect=CompiledDetector(detect, detect_all),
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
