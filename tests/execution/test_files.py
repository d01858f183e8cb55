import csv
from dataclasses import replace

import numpy as np
import pytest

from openms_peakplugins import ParameterError, load, make_class, process_file
from openms_peakplugins.formats import store
from openms_peakplugins.formats.spectra.mzml.reader import MzMLSource
from tests import toys
from tests.toys import APEXES, ToyFilter, ToyPicker


def written(folder, source, picker, out="a.mzML", **how):
    folder.mkdir()
    outputs = {"out_features": folder / "a.featureXML", "out_tsv": folder / "a.tsv"}
    process_file(picker, source, folder / out, **outputs, test=True, **how)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def rows_of(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


@pytest.mark.parametrize("common_only", [False, True])
@pytest.mark.parametrize("kind", ["mzML", "imzML"])
def test_every_mode_writes_the_same_bytes(kind, common_only, tmp_path):
    source, picker = tmp_path / f"in.{kind}", ToyPicker(common_only=common_only)
    run = toys.image(12) if kind == "imzML" else toys.mixed_run(12)
    first = run[0]
    first.set_peaks(toys.profile(APEXES[1:], [500, 700]).get_peaks())
    run[0] = first
    store(source, run)
    plain = written(tmp_path / "plain", source, picker, f"a.{kind}")
    assert written(tmp_path / "threads", source, picker, f"a.{kind}", low_memory=True, threads=3) == plain
    assert len(rows_of(tmp_path / "plain" / "a.tsv")) == (24 if common_only else 35)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_reads_only_a_few_spectra_ahead(threads, tmp_path, monkeypatch):
    read, ahead, spectra = [], [], MzMLSource.spectra
    monkeypatch.setattr(MzMLSource, "spectra", lambda self: (read.append(1) or each for each in spectra(self)))

    def detect(signal, settings):
        ahead.append(len(read) - len(ahead))
        return toys.detect(signal, settings)

    picker = make_class("Watcher", replace(toys.TOY, detect=detect))()
    source = toys.stored(tmp_path / "in.mzML", toys.image(40))
    process_file(picker, source, tmp_path / "out.mzML", threads=threads)
    assert len(ahead) == 40
    assert max(ahead) <= 4 * threads


def test_output_is_indexed_and_keeps_the_run(tmp_path):
    source = toys.stored(tmp_path / "in.mzML", toys.mixed_run())
    summary = process_file(ToyPicker(), source, tmp_path / "out.mzML")
    assert (summary.processed, summary.total, summary.points_after) == (2, 4, 6)
    on_disc = toys.pyopenms.OnDiscMSExperiment()
    assert on_disc.openFile(str(tmp_path / "out.mzML"))
    np.testing.assert_allclose(on_disc.getSpectrum(2).get_peaks()[0], APEXES)
    picked = toys.loaded(tmp_path / "out.mzML")
    assert picked[1].getPrecursors()[0].getMZ() == APEXES[0]
    assert list(picked.getChromatogram(0).get_peaks()[1]) == [5, 9, 4]
    assert picked.getInstrument().getName() == "LTQ FT"


def test_ids_names_and_pixels_survive_and_stay_text(tmp_path):
    run, odd = toys.image(4), '=HYPERLINK("x")<b>\tÄ'
    last = run[3]
    last.setNativeID("spot 7")
    last.setName(odd)
    run[3] = last
    store(tmp_path / "größe.mzML", run)
    written(tmp_path / "出力", tmp_path / "größe.mzML", ToyPicker())
    picked = load(tmp_path / "出力" / "a.mzML")
    assert [spectrum.getNativeID() for spectrum in picked] == ["scan=1", "scan=2", "scan=3", "spot 7"]
    assert picked[3].getName() == odd
    row = rows_of(tmp_path / "出力" / "a.tsv")[-1]
    assert (row["native_id"], row["spectrum_index"], row["x"], row["y"]) == ("spot 7", "3", "1", "2")
    assert row["name"] == "'" + odd.replace("\t", "\\t")
    toys.assert_valid(tmp_path / "出力" / "a.featureXML", "FeatureXML_1_9.xsd")


def test_text_export_with_read_options(tmp_path):
    mz, intensity = toys.profile().get_peaks()
    np.savetxt(tmp_path / "a.txt", np.column_stack([intensity, intensity * 2, mz]))
    read = {"mz_column": 3, "intensity_column": 2}
    process_file(ToyPicker(), tmp_path / "a.txt", out_tsv=tmp_path / "a.tsv", read=read)
    assert [float(row["height"]) for row in rows_of(tmp_path / "a.tsv")] == [1800, 1000, 1400]


@pytest.mark.filterwarnings("ignore:.*no spectrum was picked")
def test_table_has_its_header_when_nothing_is_picked(tmp_path):
    for name, run in (("none", toys.run_of(toys.sticks())), ("some", toys.mixed_run())):
        process_file(ToyPicker(), toys.stored(tmp_path / "in.mzML", run), out_tsv=tmp_path / f"{name}.tsv")
    assert (tmp_path / "some.tsv").read_text().startswith((tmp_path / "none.tsv").read_text())


def test_filter_has_no_peaks_to_write(tmp_path):
    with pytest.raises(ParameterError, match="writes only spectra"):
        process_file(ToyFilter(), tmp_path / "in.mzML", out_tsv=tmp_path / "a.tsv")
