"""Real plates, and a simulated study that was made apart from this project."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.cluster import hierarchy

from openms_peakplugins import PeakPickerAuto, PeakPluginsWarning, PeakTableBuilder, build_peak_table, load
from tests.study.support import column_at
from tests.support import shared

GLYCANS = np.array(
    [1485.5337, 1647.5865, 1809.6393, 1982.7081, 2128.7660, 2301.8348, 2940.0519, 3086.1098, 3532.2271, 3578.2690]
)


def test_the_simulated_study(tmp_path):
    build_peak_table(shared("yardstick/sets/study.mzML"), tmp_path / "table.tsv")
    command = [
        sys.executable,
        shared("yardstick/study.py"),
        tmp_path / "table.tsv",
        shared("yardstick/sets/study.areas.tsv"),
    ]
    figures = {
        key: float(value)
        for key, value in (word.split("=") for word in subprocess.check_output(command, text=True).split())
    }
    assert figures["f1"] >= 97 and figures["rare"] >= 90
    assert figures["error"] <= 1.6 and figures["close_error"] <= 1.9 and figures["scale_error"] <= 4.5


def test_a_plate_of_four_species():
    plate = shared("spectra/bruker/species")
    table = build_peak_table(plate)
    samples = table.sample_table()
    assert samples.index.is_unique and samples.index[0] == "species1/F8/1"
    assert samples.groupby(["group", "specimen"]).size().tolist() == [3] * 16

    marker = column_at(table, 4756, 2)
    is_second = (samples["group"] == "species2").to_numpy()
    assert table.areas[is_second, marker].min() > 2 * table.areas[~is_second, marker].max()
    clusters = hierarchy.fcluster(hierarchy.linkage(np.sqrt(table.areas.clip(0)), "ward"), 4, "maxclust")
    assert len(set(zip(samples["group"], clusters, strict=True))) == len(set(clusters)) == 4
    assert len(table.names) > 3 * len(PeakPickerAuto().detect(*load(plate)[0].get_peaks()))

    # Most of this is the chemistry of the spots: the noise of the spectra alone would give 4%.
    replicates = table.areas[:, np.argsort(table.peaks.area)[-50:]].reshape(16, 3, 50)
    assert np.median(replicates.std(axis=1, ddof=1) / np.abs(replicates.mean(axis=1))) < 0.11


@pytest.mark.filterwarnings("ignore::openms_peakplugins.PeakPluginsWarning")
def test_half_of_the_plate_names_the_species_of_the_other_half_at_another_calibration():
    spectra, is_first = [each.get_peaks() for each in load(shared("spectra/bruker/species"))], np.arange(48) % 12 < 6
    builder = PeakTableBuilder()
    known = builder.fit_transform([spectra[row] for row in np.flatnonzero(is_first)])
    later = builder.transform([(spectra[row][0] * 1.001, spectra[row][1]) for row in np.flatnonzero(~is_first)])
    species = np.sqrt(known.clip(0)).reshape(4, 6, -1).mean(axis=1)
    distances = np.linalg.norm(np.sqrt(np.nan_to_num(later).clip(0))[:, None] - species, axis=2)
    assert distances.argmin(axis=1).tolist() == np.repeat(range(4), 6).tolist()


def test_serum_gives_the_same_table_in_another_order_and_unit():
    spectra = [each.get_peaks() for each in load(shared("yardstick/sets/serum.mzML"))]
    first, other = PeakTableBuilder(), PeakTableBuilder()
    areas = first.fit_transform(spectra)
    scaled = other.fit_transform([(mz, 137.7 * intensity) for mz, intensity in spectra[::-1]])[::-1] / 137.7
    assert other.model_.layout.peaks.mz == pytest.approx(first.model_.layout.peaks.mz, rel=2e-4)
    largest = np.argsort(areas.mean(axis=0))[-50:]
    assert scaled[:, largest] == pytest.approx(areas[:, largest], rel=0.02)


def test_five_calibrants_on_glycans():
    with pytest.warns(PeakPluginsWarning, match="'failed'.*: A3_0_A3_1$"):
        inputs = [shared("spectra/maldi/A1_0_A1_1.xy"), shared("spectra/maldi/glycans")]
        table = build_peak_table(inputs, calibrants=GLYCANS[[0, 2, 5, 7, 9]])
    assert [table.peaks.mz[column_at(table, mz)] for mz in GLYCANS] == pytest.approx(GLYCANS, rel=8e-6)


@pytest.mark.filterwarnings("ignore::openms_peakplugins.PeakPluginsWarning")
@pytest.mark.parametrize(
    "path", ["spectra/imzml/Example_Continuous.imzML", "yardstick/real/ion_trap.mzML", "yardstick/real/native.mzML"]
)
def test_the_tallest_point_of_other_kinds_of_spectra_has_a_column(path):
    mz, intensity = load(shared(path))[0].get_peaks()
    table = build_peak_table(shared(path))
    column = np.abs(table.peaks.mz - mz[intensity.argmax()]).argmin()
    assert abs(table.peaks.mz[column] - mz[intensity.argmax()]) < table.peaks.fwhm[column]
    assert table.areas[0, column] > 3 * table.errors[0, column]
