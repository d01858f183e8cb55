import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas
import pyopenms
import pytest

from openms_peakplugins import PeakPluginsWarning, build_peak_table, load, store
from openms_peakplugins.openms.study import spool
from openms_peakplugins.topp.catalog import load_tool
from tests import toys
from tests.study.support import AXIS, COMMON, UNIT_AREA, experiment_of, profile, spectrum_of

NAMES = ["ill/p1/a", "ill/p1/b", "well/p2/a", "well/p2/b"]
GAINS = np.array([1, 2, 1, 0.5])


def run(line, tool="PeakTableBuilder"):
    return load_tool(tool)(line.split())


def table_of(path):
    return pandas.read_csv(path, sep="\t", index_col=0)


@pytest.fixture(autouse=True)
def plate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for row, (name, gain) in enumerate(zip(NAMES, GAINS, strict=True)):
        Path("plate", name).parent.mkdir(parents=True, exist_ok=True)
        spectrum = spectrum_of(AXIS + 0.5 * (row - 1.5), gain * profile(row), polarity="POSITIVE")
        spectrum.setNativeID("scan=1")
        store(f"plate/{name}.mzML", experiment_of([spectrum]))


def test_a_folder_becomes_tables_that_agree():
    assert run("-in plate -out t.tsv -out_errors e.tsv -out_peaks p.tsv -out_samples s.tsv") == 0
    areas, errors, peaks, samples = map(table_of, ("t.tsv", "e.tsv", "p.tsv", "s.tsv"))
    assert list(areas.index) == list(errors.index) == list(samples.index) == NAMES
    assert list(areas.columns[:2]) == ["file", "spectrum_index"]
    assert list(areas.columns[2:]) == list(errors.columns[2:]) == [f"{mz:.3f}" for mz in peaks["mz"]]
    assert peaks["mz"].to_numpy() == pytest.approx(COMMON, abs=0.02)
    assert areas.iloc[:, 2:].to_numpy() == pytest.approx(300 * UNIT_AREA, rel=0.02)
    assert samples["scale"].to_numpy() == pytest.approx(1 / GAINS, rel=0.01)
    assert samples["group"].tolist() == ["ill", "ill", "well", "well"]


def test_the_table_of_samples_serves_as_a_sheet_and_replicates_are_averaged():
    assert run("-in plate -out_samples s.tsv") == 0
    Path("sheet.tsv").write_text(Path("s.tsv").read_text().replace("\till/p1\t", "\t=Ann\t"))
    assert run("-in plate -design sheet.tsv -replicates average -normalisation none -out t.tsv") == 0
    areas = table_of("t.tsv")
    assert list(areas.index) == ["'=Ann", "well/p2"]
    assert areas.iloc[:, 2:].mean(axis=1).to_numpy() == pytest.approx(np.array([1.5, 0.75]) * 300 * UNIT_AREA, rel=0.01)


def test_spectra_are_written_aligned_and_centroided():
    assert run("-in plate -out_aligned a.mzML -out_centroids c.mzML") == 0
    for path in ("a.mzML", "c.mzML"):
        toys.assert_valid(Path(path), "mzML_idx_1_10.xsd")
        assert [spectrum.getName() for spectrum in load(path)] == NAMES
    for aligned, centroids, gain in zip(load("a.mzML"), load("c.mzML"), GAINS, strict=True):
        assert aligned.get_peaks()[0] == pytest.approx(AXIS, abs=0.02)
        assert centroids.get_peaks()[0] == pytest.approx(COMMON, abs=0.02)
        assert centroids.get_peaks()[1] == pytest.approx(300 * gain, rel=0.04)


def test_the_consensus_map_holds_the_table():
    assert run("-in plate -out t.tsv -out_consensus c.consensusXML") == 0
    consensus = pyopenms.ConsensusMap()
    pyopenms.ConsensusXMLFile().load("c.consensusXML", consensus)
    elements = [[element.getIntensity() for element in feature.getFeatureList()] for feature in consensus]
    assert np.transpose(elements) == pytest.approx(table_of("t.tsv").iloc[:, 2:].to_numpy(), rel=1e-5)
    assert [header.label for header in consensus.getColumnHeaders().values()] == NAMES


@pytest.mark.skipif(not shutil.which("AccurateMassSearch"), reason="needs OpenMS's tools (Debian: topp)")
@pytest.mark.parametrize("tool", ["PeakTableBuilder", "PeakPickerLMS"])
def test_a_mass_search_takes_the_polarity_from_the_consensus_map(tool):
    assert run("-in plate/ill/p1/a.mzML plate/ill/p1/b.mzML -out_consensus c.consensusXML", tool) == 0
    assert "Success" in subprocess.check_output(["FileInfo", "-in", "c.consensusXML", "-v"], text=True)
    search = "AccurateMassSearch -in c.consensusXML -out found.mzTab -algorithm:ionization_mode auto"
    done = subprocess.run(search.split(), capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def test_threads_and_a_full_spool_change_nothing(monkeypatch):
    assert run("-in plate -out one.tsv") == 0
    monkeypatch.setattr(spool, "MOST_BYTES", 100_000)
    assert run("-in plate -out two.tsv -threads 2") == 0
    assert Path("one.tsv").read_bytes() == Path("two.tsv").read_bytes()


def test_another_picker_takes_its_parameters(capsys):
    assert run("-algorithm:ms_levels 2 -write_ini lms.ini", "PeakPickerLMS") == 0
    assert run("-in plate -out t.tsv -picker PeakPickerLMS -picker_ini lms.ini") == 11
    assert "4 of other MS levels" in capsys.readouterr().err


def test_other_files_in_the_folder_are_passed_over_or_named(capsys):
    Path("plate/masses.txt").write_text("\n".join(map(str, COMMON[::5])))
    Path("plate/notes.txt").write_text("measured on Monday")
    Path("plate/ill/p1/c.mzML").touch()
    for _ in range(2):
        assert run("-in plate -calibrants plate/masses.txt -out plate/t.tsv") == 0
    printed = capsys.readouterr().err
    assert "notes.txt: was left out" in printed and "c.mzML: was left out" in printed and "t.tsv: was" not in printed
    assert list(table_of("plate/t.tsv").index) == NAMES


def test_earlier_outputs_in_the_folder_are_no_samples(capsys):
    assert run("-in plate -out_aligned plate/aligned.mzML.gz -out plate/earlier.csv -out_peaks plate/peaks.tsv") == 0
    assert run("-in plate -out t.tsv") == 0
    assert list(table_of("t.tsv").index) == NAMES
    assert capsys.readouterr().err.count("was left out: PeakTableBuilder wrote it") == 3


def test_the_sheets_other_columns_go_into_the_tables():
    files = [f"{name}.mzML" for name in NAMES]
    sheet = {"file": files, "sample": list("aabb"), "age": [31, 31, 58, 58], "scale": list("wxyz")}
    table = build_peak_table("plate", design=sheet, out_samples="s.csv")
    assert pandas.read_csv("s.csv")[["age", "scale (sheet)"]].to_numpy().T.tolist() == [sheet["age"], sheet["scale"]]
    assert table.to_dataframe(annotated=True).groupby("age").size().to_dict() == {31: 2, 58: 2}
    averaged = table.averaged().sample_table()
    assert averaged["age"].tolist() == [31, 58] and "scale (sheet)" not in averaged


def test_negative_areas_can_be_zero():
    with pytest.warns(PeakPluginsWarning, match="have no peak"):
        table = build_peak_table("plate", targets=np.arange(1127, 1133), negative="zero")
    assert table.areas.min() == 0 < table.areas.max()


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("-in plate", 7, "no output is named"),
        ("-in plate -out t.tsv -design absent.csv", 1, "absent.csv"),
        ("-in plate -out t.tsv -out_peaks t.tsv", 6, "two outputs have this name"),
        ("-in plate -out_aligned plate/ill/p1/a.mzML", 6, "overwrite an input"),
        ("-in plate plate/ill/p1/a.mzML -out t.tsv", 6, "more than once"),
        ("-in plate -out t.tsv -normalisation reference", 6, "reference_mz"),
        ("-in plate -out t.tsv -normalisation reference -reference_mz 1127", 11, "no peak at the reference_mz 1127"),
        ("-in plate -out t.tsv -out_report absent/r.html", 5, "does not exist"),
    ],
)
def test_a_refused_run_leaves_nothing(line, code, message, capsys):
    assert run(line) == code
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["plate"]
