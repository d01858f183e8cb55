import csv
import tracemalloc
from dataclasses import replace

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import PeakPluginsWarning, errors, load, process_file
from openms_peakplugins.formats.results.feature_stream import open_features
from openms_peakplugins.openms.features import FeatureStream
from tests import toys
from tests.formats.support import AWKWARD, disk_with_room_for, names_in, refused
from tests.openms.feature_support import content_of, loaded_features, with_polarity
from tests.toys import ToyPicker, mixed_run, profile, run_of


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def drifting(time, unit="MILLISECOND"):
    spectrum, scans = profile(), pyopenms.AcquisitionInfo()
    scans.push_back(pyopenms.Acquisition())  # pyOpenMS stores a drift time only with a scan
    spectrum.setAcquisitionInfo(scans)
    spectrum.setDriftTime(time)
    spectrum.setDriftTimeUnit(pyopenms.DriftTimeUnit[unit])
    return spectrum


def on_spot(name):
    spectrum = profile()
    spectrum.setMetaValue("maldi_spot_id", name)
    return spectrum


RUNS = {
    "lc": mixed_run,
    "lone": lambda: run_of(profile()),
    "image": lambda: toys.image(4),
    "drift": lambda: run_of(toys.sticks(), with_polarity(drifting(54.625), "NEGATIVE")),
}


@pytest.mark.parametrize("kind", RUNS)
def test_the_streamed_file_is_valid_and_has_what_find_features_gives(tmp_path, kind):
    source, out = toys.stored(tmp_path / "in.mzML", RUNS[kind]()), tmp_path / "out.featureXML"
    process_file(ToyPicker(), source, out_features=out)
    toys.assert_valid(out, "FeatureXML_1_9.xsd")
    streamed, direct = loaded_features(out), ToyPicker().findFeatures(load(source))
    assert streamed.size() > 0
    assert [content_of(each) for each in streamed] == [content_of(each) for each in direct]
    assert f'<featureList count="{direct.size()}">' in out.read_text()
    assert streamed.getDataProcessing()[0].getSoftware().getName() == "ToyPicker"


def test_a_run_without_peaks_gives_a_valid_empty_map(tmp_path):
    source = toys.stored(tmp_path / "in.mzML", run_of(toys.spectrum_of(np.arange(100.0, 200), np.ones(100))))
    process_file(ToyPicker(), source, out_features=tmp_path / "out.featureXML")
    toys.assert_valid(tmp_path / "out.featureXML", "FeatureXML_1_9.xsd")
    assert loaded_features(tmp_path / "out.featureXML").size() == 0


def written(path, result, copies=1):
    stream = FeatureStream(ToyPicker().step(), pyopenms.MSExperiment(), "", "spectrum")
    with open_features(path, stream.empty_map) as writer:
        for _ in range(copies):
            writer.write(stream.add(result))


def test_text_stays_text_and_odd_numbers_read_back(tmp_path):
    result = ToyPicker().step()(0, on_spot(AWKWARD + " 100% %s %d"))
    peaks = replace(result.finding.peaks, extra={"5% <odd>": np.array([np.inf, np.nan, 5e-300])})
    written(tmp_path / "out.featureXML", replace(result, finding=replace(result.finding, peaks=peaks)))
    toys.assert_valid(tmp_path / "out.featureXML", "FeatureXML_1_9.xsd")
    features = loaded_features(tmp_path / "out.featureXML")
    assert features[0].getMetaValue("maldi_spot_id") == AWKWARD + " 100% %s %d"
    np.testing.assert_equal([each.getMetaValue("5% <odd>") for each in features], [np.inf, np.nan, 5e-300])


def test_memory_does_not_grow_with_the_run(tmp_path):
    result, most = ToyPicker().step()(0, profile()), []
    for copies in (100, 2000):
        tracemalloc.start()
        written(tmp_path / "out.featureXML", result, copies)
        most.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert most[1] < most[0] + 200_000 < (tmp_path / "out.featureXML").stat().st_size / 5


def test_a_full_disk_leaves_the_earlier_features(tmp_path):
    out, result = tmp_path / "out.featureXML", ToyPicker().step()(0, profile())
    out.write_text("earlier")
    with refused(errors.CannotWriteError, out.name, "too large"), disk_with_room_for(10_000):
        written(out, result, 100)
    assert (names_in(tmp_path), out.read_text()) == ([out.name], "earlier")


def test_spot_and_drift_time_are_kept_even_if_the_first_spectrum_has_none(tmp_path):
    run = run_of(profile(), on_spot("K20"), drifting(54.625), drifting(-45.0, "FAIMS_COMPENSATION_VOLTAGE"))
    table, features = tmp_path / "out.tsv", tmp_path / "out.featureXML"
    process_file(ToyPicker(), toys.stored(tmp_path / "in.mzML", run), out_tsv=table, out_features=features)
    rows = rows_of(table)
    assert [float(row["mz"]) for row in rows] == list(toys.APEXES) * 4
    assert [(row["spot"], row["drift_time"], row["drift_time_unit"]) for row in rows[::3]] == [
        ("", "", ""),
        ("K20", "", ""),
        ("", "54.625", "ms"),
        ("", "-45.0", "FAIMS_CV"),
    ]
    values = [content_of(each)["values"] for each in loaded_features(features)][::3]
    assert [each.get("maldi_spot_id") for each in values] == [None, "K20", None, None]
    assert [each.get("drift_time") for each in values] == [None, None, 54.625, -45.0]


@pytest.mark.parametrize("polarity", ["positive", "negative"])
def test_accurate_mass_search_takes_the_polarity_from_the_features(tmp_path, polarity):
    source = toys.stored(tmp_path / "in.mzML", run_of(with_polarity(profile(), polarity.upper())))
    process_file(ToyPicker(), source, out_features=tmp_path / "a.featureXML")
    flags = ("-in", tmp_path / "a.featureXML", "-out", tmp_path / "a.mzTab", "-algorithm:ionization_mode", "auto")
    assert f"ion-mode to '{polarity}'" in toys.run_topp("AccurateMassSearch", *flags)


def test_a_run_of_both_polarities_gets_a_warning():
    run = run_of(with_polarity(profile(), "POSITIVE"), with_polarity(profile(), "NEGATIVE"))
    with pytest.warns(PeakPluginsWarning, match="both polarities"):
        features = ToyPicker().findFeatures(run)
    assert [each.getMetaValue("scan_polarity") for each in features] == ["positive"] * 3 + ["negative"] * 3
