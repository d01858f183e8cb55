import shutil
import sys
from urllib.parse import unquote

import numpy as np
import pytest
from lxml import html

from openms_peakplugins import load
from tests import toys
from tests.report.support import data_of
from tests.workflows.support import ROOT, rows_of, run

pytest.importorskip("snakemake")
pytestmark = pytest.mark.usefixtures("tools_on_path")


def snakemake(folder, *flags, fails=False):
    snakefile = ROOT / "workflows/maldi_study/Snakefile"
    return run(sys.executable, "-m", "snakemake", "-s", snakefile, "--cores", 1, *flags, cwd=folder, fails=fails)


def test_a_study_gives_the_true_areas_and_keeps_the_names_of_its_samples(simulated, tmp_path):
    names = {"sample_1": "a", "sample_2": "b's $(x) &amp; ü #1", "sample_3": "c.1"}
    (tmp_path / "spectra").mkdir()
    for sample in ("sample_1", "sample_2"):
        shutil.copy(simulated / f"spectra/{sample}.mzML", tmp_path / f"spectra/{names[sample]}.mzML")
    np.savetxt(tmp_path / "spectra/c.1.txt", np.column_stack(load(simulated / "spectra/sample_3.mzML")[0].get_peaks()))
    snakemake(tmp_path)

    table = {row.pop("sample"): row for row in rows_of(tmp_path / "results/peaks.tsv")}
    assert list(table) == list(names.values())
    ratios = []
    for true in rows_of(simulated / "spectra.truth.tsv"):
        if true["sample"] in names and float(true["snr"]) > 20:
            row = table[names[true["sample"]]]
            near = [float(area or 0) for mz, area in row.items() if abs(float(mz) / float(true["mz"]) - 1) < 1e-3]
            ratios.append(sum(near) / float(true["area"]))
    assert len(ratios) > 50
    assert np.mean(np.abs(np.array(ratios) - 1) < 0.25) > 0.85

    page = html.fromstring((tmp_path / "results/report.html").read_bytes())
    assert [link.text for link in page.findall(".//td/a")] == list(names.values())
    assert all((tmp_path / "results" / unquote(link.get("href"))).is_file() for link in page.findall(".//a"))
    assert len(page.findall(".//img")) == 1


def test_another_picker_takes_its_ini_and_a_sample_of_several_spectra_is_refused(tmp_path):
    (tmp_path / "raw").mkdir()
    toys.stored(tmp_path / "raw/one.mzML", toys.mixed_run(1, noise=1))
    toys.stored(tmp_path / "raw/two.mzML", toys.mixed_run(2, noise=1))
    run("PeakPickerLMS", "-algorithm:intensity_type", "area", "-write_ini", tmp_path / "my.ini")
    printed = snakemake(tmp_path, "--config", "spectra=raw", "picker=PeakPickerLMS", "ini=my.ini", fails=True)
    assert "sample 'two' has several spectra" in printed
    heading, _ = data_of((tmp_path / "results/samples/one.html").read_bytes())
    assert heading["title"] == "PeakPickerLMS: one.mzML"
    assert [each["value"] for each in heading["parameters"] if each["default"]] == ["area"]


def test_two_files_of_one_name_are_refused(tmp_path):
    (tmp_path / "spectra").mkdir()
    toys.stored(tmp_path / "spectra/a.mzML", toys.mixed_run())
    (tmp_path / "spectra/a.txt").touch()
    assert "would be one sample" in snakemake(tmp_path, fails=True)
