"""What every writer of spectra offers."""

from abc import ABC, abstractmethod

from pyopenms import MSChromatogram, MSSpectrum


class Sink(ABC):
    """Takes spectra and chromatograms in any mixture, and does not change them. `open_sink` finishes and closes it."""

    @abstractmethod
    def add_spectrum(self, spectrum: MSSpectrum) -> None: ...

    @abstractmethod
    def add_chromatogram(self, chromatogram: MSChromatogram) -> None: ...

    @abstractmethod
    def finish(self) -> None:
        """Complete the temporary file."""

    @abstractmethod
    def close(self) -> None:
        """Let go of open files, finished or not."""


def without_extra_arrays(spectrum: MSSpectrum) -> MSSpectrum:
    """A copy that has only m/z and intensity."""
    copy = MSSpectrum(spectrum)
    copy.setFloatDataArrays([])
    copy.setIntegerDataArrays([])
    copy.setStringDataArrays([])
    return copy
