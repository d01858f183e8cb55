"""A pyOpenMS script that takes either picker: only the class differs. The spectra are noisy linear MALDI-TOF."""

import pyopenms as oms

from openms_peakplugins import PeakPickerAuto
from openms_peakplugins.evaluation import score, simulate_maldi_tof

simulated = next(simulate_maldi_tof(seed=1))
spectrum = oms.MSSpectrum()
spectrum.set_peaks((simulated.mz, simulated.intensity))
spectrum.setType(oms.SpectrumSettings.SpectrumType.PROFILE)
profile = oms.MSExperiment()
profile.addSpectrum(spectrum)
oms.MzMLFile().store("profile.mzML", profile)

for picker in (oms.PeakPickerHiRes(), PeakPickerAuto()):
    experiment = oms.MSExperiment()
    oms.MzMLFile().load("profile.mzML", experiment)

    parameters = picker.getParameters()
    parameters.setValue("ms_levels", [1])
    picker.setParameters(parameters)
    centroided = picker.pickExperiment(experiment)
    oms.MzMLFile().store(f"{picker.getName()}.mzML", centroided)

    mz, _ = centroided[0].get_peaks()
    result = score(mz, simulated.truth)
    print(f"{picker.getName()}: {len(mz)} peaks; {result.sensitivity:.0f}% of the true ones, {result.fdr:.0f}% false")
