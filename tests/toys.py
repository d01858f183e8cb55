"""A picker and a filter so simple that their results are known, and runs to give them."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import pyopenms
import pytest
from lxml import etree

from openms_peakplugins import (
    Citation,
    Filtered,
    FilterMethod,
    FilterSettings,
    Peaks,
    PickerMethod,
    PickerSettings,
    make_class,
    make_tool,
)
from openms_peakplugins.methods.settings import Settings, setting
from tests.support import known_spectrum

PROFILE = pyopenms.SpectrumSettings.SpectrumType.PROFILE
CENTROID = pyopenms.SpectrumSettings.SpectrumType.CENTROID
UNKNOWN = pyopenms.SpectrumSettings.SpectrumType.UNKNOWN
APEXES = [1003.0, 1008.5, 1014.24]
HEIGHTS = [900.0, 500.0, 700.0]
SCHEMAS = Path(pyopenms.__file__).parent / "share" / "OpenMS" / "SCHEMAS"


@dataclass(frozen=True)
class Shape(Settings):
    width: float = setting(0.25, "The FWHM of every peak.", unit="m/z", low=0.001, high=100)
    kind: Literal["round", "square"] = setting("round", "Has no effect.", advanced=True)


@dataclass(frozen=True)
class ToySettings(PickerSettings):
    threshold: float = setting(100.0, "The least height, < & > aside.", low=0)
    common_only: bool = setting(False, "Keep only the peaks that every spectrum has.")
    learn: bool = setting(True, "Report the tallest intensity.")
    count: int = setting(3, "Has no effect.", low=1, high=9)
    shape: Shape = setting(Shape(), "The shape of peaks.")


def detect(signal, settings):
    y, width = signal.intensity, settings.shape.width
    tops = np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]) & (y[1:-1] > settings.threshold)) + 1
    mz, height = signal.mz[tops], y[tops]
    learned = {"tallest": y.max(), "shape": settings.shape.kind} if settings.learn else {}
    columns = (mz, height, height * width, np.full(len(tops), width), height / 10, mz - width, mz + width)
    return Peaks(*columns, extra={"point": tops.astype(float)}, learned=learned)


def keep_common(runs, settings):
    return [peaks.select(np.all([np.isin(peaks.mz, other.mz) for other in runs], axis=0)) for peaks in runs]


TOY = PickerMethod(
    ToySettings,
    detect,
    "Takes local maxima.",
    (Citation("A paper.", "10.1000/182"),),
    extra_columns=("point",),
    across_spectra=keep_common,
    needs_all_spectra=lambda settings: settings.common_only,
)


@dataclass(frozen=True)
class CutSettings(FilterSettings):
    floor: float = setting(0.0, "Points below are dropped.")


def halve(signal, settings):
    return Filtered(signal.intensity / 2, signal.intensity >= settings.floor, {"factor": 0.5})


CUT = FilterMethod(CutSettings, halve, "Halves intensities.", "SMOOTHING")

ToyPicker = make_class("ToyPicker", TOY)
ToyFilter = make_class("ToyFilter", CUT)
picker_tool = make_tool("ToyPicker", TOY)
filter_tool = make_tool("ToyFilter", CUT)


def spectrum_of(mz, intensity, kind=PROFILE, level=1, rt=12.5, native_id="scan=1"):
    spectrum = pyopenms.MSSpectrum()
    spectrum.set_peaks((np.asarray(mz, dtype=float), np.asarray(intensity, dtype=np.float32)))
    spectrum.setType(kind)
    spectrum.setMSLevel(level)
    spectrum.setRT(rt)
    spectrum.setNativeID(native_id)
    return spectrum


def profile(apexes=APEXES, heights=HEIGHTS, *, points=1000, noise=0.0, seed=1, **facts):
    known = known_spectrum(apexes, heights, points=points, noise=noise, level=noise * 10, seed=seed)
    return spectrum_of(known.mz, known.intensity, **facts)


def sticks(kind=CENTROID, level=2, **facts):
    random = np.random.default_rng(5)
    return spectrum_of(np.sort(random.uniform(200, 900, 60)), random.lognormal(5, 2, 60), kind, level, **facts)


def float_array(name, values):
    array = pyopenms.FloatDataArray()
    array.setName(name)
    array.set_data(np.asarray(values, dtype=np.float32))
    return array


def arrays_of(spectrum):
    return {array.getName(): array.get_data().copy() for array in spectrum.getFloatDataArrays()}


def run_of(*spectra):
    experiment = pyopenms.MSExperiment()
    for number, spectrum in enumerate(spectra, 1):
        spectrum.setNativeID(f"scan={number}")
        experiment.addSpectrum(spectrum)
    return experiment


def mixed_run(scans=2, **facts):
    """Profile MS1 and centroided MS2 in turn, with a precursor, a chromatogram and an instrument."""
    spectra = []
    for scan in range(scans):
        fragments, precursor = sticks(rt=10.0 * scan + 1 / 3), pyopenms.Precursor()
        precursor.setMZ(APEXES[0])
        fragments.setPrecursors([precursor])
        spectra += [profile(heights=np.add(HEIGHTS, scan), rt=10.0 * scan + 1 / 7, seed=scan, **facts), fragments]
    experiment = run_of(*spectra)
    chromatogram, instrument = pyopenms.MSChromatogram(), pyopenms.Instrument()
    chromatogram.setNativeID("TIC")
    chromatogram.set_peaks(([0.0, 1.0, 2.0], [5.0, 9.0, 4.0]))
    experiment.addChromatogram(chromatogram)
    instrument.setName("LTQ FT")
    experiment.setInstrument(instrument)
    return experiment


def image(pixels):
    spectra = [profile(heights=np.add(HEIGHTS, number)) for number in range(pixels)]
    for number, spectrum in enumerate(spectra):
        spectrum.setMetaValue("imzml:x", number % 3 + 1)
        spectrum.setMetaValue("imzml:y", number // 3 + 1)
    return run_of(*spectra)


def stored(path, experiment):
    """Written by pyOpenMS itself."""
    pyopenms.MzMLFile().store(str(path), experiment)
    return path


def loaded(path):
    """Read by pyOpenMS itself."""
    experiment = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(path), experiment)
    return experiment


def words(*arguments):
    return [str(argument) for argument in arguments]


@cache
def _schema(path):
    return etree.XMLSchema(etree.parse(str(path)))


def assert_valid(path, schema):
    """`schema` is one of pyOpenMS's by name, or a whole path."""
    _schema(SCHEMAS / schema).assertValid(etree.parse(str(path)))


def run_topp(name, *arguments):
    """What a real OpenMS tool prints; skips the test where there is none."""
    if shutil.which(name) is None:
        pytest.skip(f"needs OpenMS's {name} (Debian: topp)")
    environment = os.environ | {"OPENMS_DISABLE_UPDATE_CHECK": "ON", "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run([name, *words(*arguments)], env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr
