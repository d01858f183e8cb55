"""The parameters of PeakTableBuilder."""

from dataclasses import dataclass
from typing import Literal

from ..errors import ParameterError
from ..methods.settings import Settings, setting

Normalisation = Literal["pqn", "total", "median", "reference", "none"]


@dataclass(frozen=True)
class StudySettings(Settings):
    normalisation: Normalisation = setting(
        "pqn",
        "How spectra are brought to one scale: by their quotients to the typical spectrum, which a few large changes "
        "do not disturb; by the total or the median of their areas; or by the peak at reference_mz.",
    )
    reference_mz: float = setting(0.0, "The peak to normalise to, such as an internal standard.", unit="m/z", low=0)
    replicates: Literal["keep", "average"] = setting(
        "keep", "Whether each spectrum gets a row, or the technical replicates of a sample are averaged into one."
    )
    negative: Literal["keep", "zero"] = setting(
        "keep", "Noise makes about half of the areas of absent peaks negative. Keeping them leaves means unbiased."
    )
    mz_min: float = setting(0.0, "Where the table starts; 0 for the start of the spectra.", unit="m/z", low=0)
    mz_max: float = setting(0.0, "Where the table ends; 0 for the end of the spectra.", unit="m/z", low=0)
    segments: int = setting(
        0, "Into how many parts the tissue of an image is divided; 0 for as many as are distinct.", low=0, high=10
    )
    align: bool = setting(True, "Warp the spectra onto each other.")
    max_shift: float = setting(
        8.0, "How far a spectrum may lie from the average one.", unit="FWHM", low=0.5, high=100, advanced=True
    )
    calibration_tolerance: float = setting(
        1000.0,
        "How far from its mass a calibrant is sought; three FWHM, if that is more.",
        unit="ppm",
        low=0,
        high=100_000,
        advanced=True,
    )
    min_snr: float = setting(
        5.0, "The S/N that a peak needs in the mean of all spectra, or in that of one group.", low=3, high=25
    )
    min_spectra: int = setting(
        2, "In how many spectra a peak must be clear that no mean shows.", low=1, high=1_000_000, advanced=True
    )
    search: bool = setting(
        True, "Look for weak, hidden and rare peaks, in place of taking those of the picker.", advanced=True
    )

    def check_together(self) -> None:
        if (self.normalisation == "reference") != (self.reference_mz > 0):
            raise ParameterError("the normalisation 'reference' and the parameter 'reference_mz' go together")
        if 0 < self.mz_max <= self.mz_min:
            raise ParameterError("'mz_max' must be above 'mz_min'")
