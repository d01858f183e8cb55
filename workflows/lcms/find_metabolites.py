"""From a profile LC-MS run to metabolite features: PeakPickerAuto, then the three steps of FeatureFinderMetabo.

python workflows/lcms/find_metabolites.py RUN.mzML FEATURES.featureXML
"""

import argparse

import pyopenms as oms

from openms_peakplugins import PeakPickerAuto, PeakPluginsError, load
from openms_peakplugins.formats.features import store_features


def configured(algorithm, **values):
    parameters = algorithm.getDefaults()
    for key, value in values.items():
        parameters.setValue(key, value)
    algorithm.setParameters(parameters)
    return algorithm


def find_metabolites(run: oms.MSExperiment, mass_error_ppm: float, elution_fwhm: float) -> oms.FeatureMap:
    run.setSpectra([spectrum for spectrum in run if spectrum.getMSLevel() == 1])
    centroids = PeakPickerAuto().pickExperiment(run, threads=0)
    centroids.sortSpectra(True)

    # The picker has dropped the noise already, whatever the scale of the intensities.
    tracing = configured(oms.MassTraceDetection(), mass_error_ppm=mass_error_ppm, noise_threshold_int=0.0)
    splitting = configured(oms.ElutionPeakDetection(), chrom_fwhm=elution_fwhm)
    assembly = configured(oms.FeatureFindingMetabo(), chrom_fwhm=elution_fwhm)
    features = oms.FeatureMap()
    assembly.run(splitting.detectPeaks(tracing.run(centroids)), features)
    features.setUniqueIds()
    features.setPrimaryMSRunPath([run.getLoadedFilePath()])
    return features


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("run", help="profile spectra, as mzML or mzXML")
    parser.add_argument("features", help="the featureXML file to write")
    parser.add_argument("--mass-error", type=float, default=10.0, help="scan-to-scan m/z scatter, in ppm (10)")
    parser.add_argument("--elution-fwhm", type=float, default=5.0, help="width of an elution peak, in seconds (5)")
    arguments = parser.parse_args()
    if not arguments.features.lower().endswith(".featurexml"):
        parser.error("the name of the output must end in .featureXML")
    try:
        features = find_metabolites(load(arguments.run), arguments.mass_error, arguments.elution_fwhm)
        store_features(arguments.features, features)
    except PeakPluginsError as error:
        parser.exit(error.exit_code, f"Error: {error}\n")
    except RuntimeError as error:  # from OpenMS, as for a run with fewer than three MS1 spectra
        parser.exit(PeakPluginsError.exit_code, f"Error: {arguments.run}: {error}\n")
    print(f"{arguments.features}: {features.size()} features")


if __name__ == "__main__":
    main()
