"""What a user may say about isotope patterns. Tolerances and charges come from the data."""

from dataclasses import dataclass
from typing import Literal

from ..methods.settings import Settings, setting

FeatureType = Literal["peak", "pattern"]


@dataclass(frozen=True)
class PatternSettings(Settings):
    composition: str = setting(
        "peptide",
        "What the molecules are made of: peptide, glycan, nucleotide, lipid, small_molecule (which tries chlorine, "
        "bromine, sulfur and silicon), or a formula such as C2H4O, which is scaled to each mass.",
    )
    polarity: Literal["auto", "positive", "negative"] = setting(
        "auto", "The sign of the ions, for neutral masses. Auto is the scan's, or positive if it names none."
    )
