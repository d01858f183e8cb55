from pathlib import Path

import numpy as np
import pandas
import pyopenms
import pytest
from pyimzml.ImzMLParser import ImzMLParser

from openms_peakplugins import evaluation
from openms_peakplugins.topp.catalog import load_tool


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return load_tool("SpectrumSimulator")(line.split())


@pytest.mark.parametrize("model", ["maldi_tof", "two_components", "isotopes", "top_down"])
def test_files_hold_what_the_function_gives(model):
    assert run(f"-out s.mzML -out_truth s.tsv -model {model} -spectra 2 -seed 3 -{model}:noise 7") == 0
    experiment, table = pyopenms.MSExperiment(), evaluation.read_truth("s.tsv")
    pyopenms.MzMLFile().load("s.mzML", experiment)
    assert Path("s.tsv").read_text(encoding="utf-8").startswith("spectrum\tmz\tfwhm\theight\tarea\tsnr\n")
    expected = getattr(evaluation, f"simulate_{model}")(2, 3, noise=7)
    for index, (spectrum, known) in enumerate(zip(experiment, expected, strict=True)):
        assert spectrum.getType() == pyopenms.SpectrumSettings.SpectrumType.PROFILE
        np.testing.assert_allclose(spectrum.get_peaks(), (known.mz, known.intensity), rtol=1e-6)
        np.testing.assert_array_equal(table[index].columns(), known.truth.columns())


def test_an_image_has_its_lipids_on_the_tissue():
    assert run("-out image.imzML -out_truth t.tsv -tissue:columns 16 -tissue:rows 12") == 0
    truth = pandas.read_csv("t.tsv", sep="\t")
    pixels = truth.groupby("spectrum").first()
    assert sorted(set(pixels.region)) == [0, 1, 2, 3, 4]
    assert len(evaluation.read_truth("t.tsv")[191]) == np.count_nonzero(truth.spectrum == 191)
    with ImzMLParser("image.imzML") as image:
        assert [place[:2] for place in image.coordinates] == list(zip(pixels.x, pixels.y, strict=True))
        assert image.coordinates[-1][:2] == (16, 12)
        mz, spectra = image.getspectrum(0)[0], np.array([image.getspectrum(row)[1] for row in range(192)])
    palmitoyl_oleoyl_pc = truth[abs(truth.mz - 760.5851) < 2e-4].set_index("spectrum").height
    assert set(pixels.region[palmitoyl_oleoyl_pc.index]) == {1, 2, 3, 4}
    at_apex = spectra[:, abs(mz - 760.5851).argmin()] - np.median(spectra)
    assert np.corrcoef(at_apex, palmitoyl_oleoyl_pc.reindex(pixels.index, fill_value=0))[0, 1] > 0.9


def test_test_mode_repeats_exactly():
    assert run("-out a.mzML -test") == run("-out b.mzML -test") == 0
    assert Path("a.mzML").read_bytes() == Path("b.mzML").read_bytes()


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("-out_truth t.tsv", 7, "'-out' is required"),
        ("-out s.mzML -isotopes:species 3", 6, "add -model isotopes"),
        ("-out s.imzML -spectra 100", 6, "-tissue:columns"),
        ("-out s.imzML -model isotopes", 11, "write mzML instead"),
        ("-out s.mzML -out_truth absent/t.tsv", 5, "does not exist"),
    ],
)
def test_a_refused_run_leaves_nothing(line, code, message, capsys):
    assert run(line) == code
    assert message in capsys.readouterr().err
    assert not list(Path().iterdir())
