"""SpectrumSimulator."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..errors import ParameterError
from ..evaluation import (
    KnownSpectrum,
    simulate_isotopes,
    simulate_maldi_tof,
    simulate_top_down,
    simulate_two_components,
)
from ..evaluation.simulators.common import COUNT, SEED
from ..evaluation.simulators.isotopes import IsotopeSettings
from ..evaluation.simulators.maldi_tof import MaldiTofSettings
from ..evaluation.simulators.tissue import TissueSettings, simulate_tissue
from ..evaluation.simulators.top_down import TopDownSettings
from ..evaluation.simulators.two_components import TwoComponentSettings
from ..evaluation.truth import COLUMNS
from ..formats import TABLE_EXTENSIONS, open_sink
from ..formats.common.atomic import Outputs
from ..formats.results.table import open_table
from ..methods.method import Citation
from ..methods.settings import Parameter
from ..openms.progress import with_progress
from .catalog import OTHER_TOOLS
from .console import log
from .tool import Call, Section, Tool, output_file

if TYPE_CHECKING:
    from pyopenms import DataProcessing, MSSpectrum

_NAME = "SpectrumSimulator"
_SIMULATORS = {
    "maldi_tof": simulate_maldi_tof,
    "two_components": simulate_two_components,
    "isotopes": simulate_isotopes,
    "top_down": simulate_top_down,
}
_SECTIONS = {
    "maldi_tof": Section(MaldiTofSettings, "Samples of a protein population on a linear MALDI-TOF."),
    "two_components": Section(TwoComponentSettings, "Pairs of overlapping, asymmetric peaks."),
    "isotopes": Section(IsotopeSettings, "Isotope-resolved molecules in several charge states."),
    "top_down": Section(TopDownSettings, "The c and z ions of a protein, on an FT-ICR in absorption mode."),
    "tissue": Section(TissueSettings, "An image of lipids in a tissue section with four regions."),
}
_DEFAULT_MODEL = "maldi_tof"


def _run(call: Call) -> None:
    from ..openms.processing import data_processing

    model = _model(call)
    values = call.settings[model].to_values()
    if model == "tissue":
        spectra, pixels = simulate_tissue(call["seed"], **values), _pixels(TissueSettings().updated(values))
        count = len(pixels["region"])
    else:
        spectra, pixels, count = _SIMULATORS[model](call["spectra"], call["seed"], **values), {}, call["spectra"]
    processing = data_processing(
        _NAME, "DATA_PROCESSING", {"model": model, "seed": call["seed"]} | values, call["test"]
    )
    peaks = 0
    with Outputs() as outputs, ExitStack() as stack:
        sink = stack.enter_context(open_sink(call["out"], None, outputs))
        if call["out_truth"]:
            table = stack.enter_context(open_table(call["out_truth"], ("spectrum", *COLUMNS, *pixels), outputs))
        for index, simulated in enumerate(with_progress(spectra, count, "spectra", not call["no_progress"])):
            spectrum, pixel = _spectrum(index, simulated, processing), {key: pixels[key][index] for key in pixels}
            if pixel:
                spectrum.setMetaValue("imzml:x", pixel["x"])
                spectrum.setMetaValue("imzml:y", pixel["y"])
            sink.add_spectrum(spectrum)
            peaks += len(simulated.truth)
            if call["out_truth"]:
                table.write_columns([index, *simulated.truth.columns(), *pixel.values()])
    log.info("%s: simulated %s spectra (%s) with %s peaks", call["out"], f"{count:,}", model, f"{peaks:,}")


def _model(call: Call) -> str:
    is_image = Path(call["out"]).suffix.lower() == ".imzml"
    model = "tissue" if is_image and call["model"] == _DEFAULT_MODEL else call["model"]
    for other, section in _SECTIONS.items():
        if other != model and call.settings[other] != section.settings():
            raise ParameterError(f"parameters of '{other}' are set, but the model is '{model}'; add -model {other}")
    if model == "tissue" and call["spectra"] != COUNT.default:
        raise ParameterError("an image has a spectrum for each pixel; set -tissue:columns and -tissue:rows instead")
    return model


def _pixels(settings: TissueSettings) -> dict[str, list[int]]:
    regions = settings.regions()
    y, x = np.indices(regions.shape) + 1
    return {"x": x.ravel().tolist(), "y": y.ravel().tolist(), "region": regions.ravel().tolist()}


def _spectrum(index: int, simulated: KnownSpectrum, processing: "DataProcessing") -> "MSSpectrum":
    from pyopenms import MSSpectrum

    from ..formats.common.making import set_points
    from ..openms.selection import PROFILE

    spectrum = MSSpectrum()
    set_points(spectrum, simulated.mz, simulated.intensity)
    spectrum.setNativeID(f"spectrum={index}")
    spectrum.setMSLevel(1)
    spectrum.setRT(0.0)
    spectrum.setType(PROFILE)
    spectrum.setDataProcessing([processing])
    return spectrum


TOOL = Tool(
    _NAME,
    OTHER_TOOLS[_NAME].summary,
    _run,
    (
        output_file(
            "out", "The profile spectra; as imzML, a tissue section.", ("mzML", "mzML.gz", "imzML"), required=True
        ),
        output_file("out_truth", "The true peaks, as PeakPickerBenchmark reads them.", TABLE_EXTENSIONS),
        Parameter("model", str, _DEFAULT_MODEL, "The simulator; each has a section below.", choices=tuple(_SECTIONS)),
        COUNT,
        SEED,
    ),
    _SECTIONS,
    "Writes seeded profile spectra, and a table of their peaks: the spectrum's index from 0, m/z, FWHM, height, area, "
    "and the S/N at which an ideal matched filter sees the peak. An image's table adds x, y and the region, which is "
    "0 beside the tissue.",
    (
        Citation(
            "Coombes KR et al. (2005). Understanding the characteristics of mass spectrometry data through the use "
            "of simulation. Cancer Informatics 1:41."
        ),
        Citation(
            "Morris JS et al. (2005). Feature extraction and quantification for mass spectrometry in biomedical "
            "applications using the mean spectrum. Bioinformatics 21:1764."
        ),
    ),
    category="Utilities",
)
