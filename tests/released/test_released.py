"""What a release offered keeps working. Its folder is written once, by record.py, and never changed."""

import json
import re
import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pyopenms
import pytest
from lxml import etree

from openms_peakplugins import InstrumentModel, PeakPickerAuto, build_peak_table
from openms_peakplugins.evaluation import read_truth
from openms_peakplugins.formats import load, store
from openms_peakplugins.topp.catalog import load_tool
from tests.released import record

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/interface.json"))
SPECTRUM_FILES = ("*.mzML", "*.mzML.gz", "*.imzML")


def stored(*patterns):
    paths = sorted(path for pattern in patterns for path in HERE.glob(f"*/stored/{pattern}"))
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{path.parents[1].name}-{path.name}")


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    """For each release, a folder in which today's tools have run its commands on its inputs."""
    folders = {release: tmp_path_factory.mktemp(release.name) for release in RELEASES}
    for release, folder in folders.items():
        shutil.copytree(release, folder, ignore=shutil.ignore_patterns("stored"), dirs_exist_ok=True)
        (folder / "stored").mkdir()
        with chdir(folder):
            for line in (release / "commands.txt").read_text(encoding="utf-8").splitlines():
                assert record.run(line) == 0, line
    return lambda path: folders[path.parents[1]] / "stored" / path.name


def test_released_imports_and_attributes_exist(release):
    interface = recorded(release, "interface")
    found = {name: record.resolve(name) for name in interface["imports"]}
    lost = {name: set(wanted) - set(record.members(found[name])) for name, wanted in interface["attributes"].items()}
    assert {name: attributes for name, attributes in lost.items() if attributes} == {}


def test_results_have_their_released_attributes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record.write_inputs()
    results = record.results()
    wanted = [each for release in RELEASES for each in recorded(release, "interface")["results"].items()]
    assert [(call, name) for call, names in wanted for name in names if not hasattr(results[call], name)] == []


def takes_every_call(now, then):
    """Both are as `record.arguments` gives them."""
    positional = [name.rstrip("=") for name in then if not name.startswith("*")]
    is_optional, was_optional = ({name.strip("*="): name.endswith("=") for name in each} for each in (now, then))
    return (
        [name.rstrip("=") for name in now[: len(positional)]] == positional
        and was_optional.keys() <= is_optional.keys()
        and all(is_optional[name] for name in is_optional if was_optional.get(name, True))
    )


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        (["a", "b=", "*c="], True),
        (["a=", "b=", "d=", "c="], True),
        (["b=", "a", "*c="], False),
        (["a", "*b=", "*c="], False),
        (["a", "b", "*c="], False),
        (["a", "b="], False),
        (["a", "b=", "*c=", "*d"], False),
    ],
)
def test_the_comparison_of_arguments(now, is_kept):
    assert takes_every_call(now, ["a", "b=", "*c="]) == is_kept


def test_released_functions_take_their_arguments(release):
    then = recorded(release, "interface")["arguments"]
    now = {name: record.arguments(record.resolve(name)) for name in then}
    assert {name: (then[name], now[name]) for name in then if not takes_every_call(now[name], then[name])} == {}


def test_released_flags_take_their_values(release):
    for tool, flags in recorded(release, "flags").items():
        parameters = load_tool(tool).parameters
        for key, values in flags.items():
            assert key in parameters, f"{tool} -{key}"
            for value in values:
                parameters[key].check(value)


def values(path):
    items = etree.parse(path).xpath("//NODE[@name='1']//ITEM | //NODE[@name='1']//ITEMLIST")
    return {tuple(item.xpath("ancestor-or-self::*/@name")): item.xpath("@value | LISTITEM/@value") for item in items}


@pytest.mark.parametrize("path", sorted(HERE.glob("*/*.ini")), ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_stored_ini_opens_whole(path, tmp_path):
    rewritten = tmp_path / "rewritten.ini"
    assert load_tool(path.stem)(["-ini", str(path), "-write_ini", str(rewritten)]) == 0
    before, after = values(path), values(rewritten)
    assert before
    assert {key: after.get(key) for key in before} == before


@stored("best.ini")
def test_a_tuned_ini_sets_its_picker(path, tmp_path):
    assert load_tool("PeakPickerLMS")(["-ini", str(path), "-write_ini", str(tmp_path / "a.ini")]) == 0
    assert values(path).items() <= values(tmp_path / "a.ini").items()


@stored(*SPECTRUM_FILES)
def test_stored_spectra_open_whole_and_survive_being_written_again(path, tmp_path):
    then = recorded(path.parents[1], "spectra")[path.name]
    store(tmp_path / path.name, load(path))
    for file in (path, tmp_path / path.name):
        now = record.spectra_in(file)
        assert [{key: new.get(key) for key in old} for old, new in zip(then, now, strict=True)] == then


@stored("truth.tsv")
def test_a_stored_truth_table_opens_whole(path):
    rows, truths = record.rows_in(path), read_truth(path)
    for column in ("mz", "fwhm", "height", "area", "snr"):
        read = np.concatenate([getattr(truths[index], column) for index in (0, 1)])
        assert read.tolist() == [float(row[column]) for row in rows]


@stored(*SPECTRUM_FILES)
def test_spectra_are_written_with_the_released_arrays_and_meta_values(path, today):
    then, now = recorded(path.parents[1], "spectra")[path.name], record.spectra_in(today(path))
    assert [old.keys() - new.keys() for old, new in zip(then, now, strict=True)] == [set()] * len(then)


def is_number(text):
    return text.replace(".", "", 1).isdigit()


@stored("*.tsv")
def test_tables_are_written_with_the_released_columns(path, today):
    then, now = (record.rows_in(each)[0] for each in (path, today(path)))
    assert {name for name in then if not is_number(name)} <= now.keys()
    for mz in filter(is_number, then):  # a matrix names a column by its peak
        assert min(abs(float(name) - float(mz)) for name in filter(is_number, now)) < 0.01


def consensus_map(path):
    pyopenms.ConsensusXMLFile().load(str(path), features := pyopenms.ConsensusMap())
    return features


def features_in(path):
    if path.suffix == ".consensusXML":
        return list(consensus_map(path))
    pyopenms.FeatureXMLFile().load(str(path), features := pyopenms.FeatureMap())
    return list(features)


@stored("*.featureXML", "*.consensusXML")
def test_features_are_written_as_they_were_stored(path, today):
    for apex in record.APEXES[:1] if path.stem == "patterns" else record.APEXES:
        then, now = (
            next(each for each in features_in(file) if abs(each.getMZ() - apex) < 0.01) for file in (path, today(path))
        )
        assert record.meta_values(then).keys() <= record.meta_values(now).keys()
        assert (now.getRT(), now.getCharge()) == (then.getRT(), then.getCharge())
        assert now.getIntensity() == pytest.approx(then.getIntensity(), rel=0.05)


@stored("*.consensusXML")
def test_a_consensus_map_has_its_released_columns(path, today):
    then, now = (consensus_map(file).getColumnHeaders() for file in (path, today(path)))
    assert [each.label for each in now.values()] == [each.label for each in then.values()]
    assert all(record.meta_values(then[key]).keys() <= record.meta_values(now[key]).keys() for key in then)


@stored("*.model.json")
def test_a_stored_model_serves_its_instrument_and_survives_being_saved_again(path, tmp_path, recwarn):
    run = load(path.parents[1] / path.name.replace(".model.json", ".mzML.gz"))
    picker = PeakPickerAuto()
    picker.instrument = InstrumentModel.load(path)
    mz, height = picker.pickExperiment(run)[0].get_peaks()
    wanted = sorted(apex + shift for apex in record.APEXES for shift in record.SHIFTS)
    assert mz[height > height.max() / 2] == pytest.approx(wanted, abs=0.02)
    assert [str(each.message) for each in recwarn if re.search("model|learned", str(each.message))] == []

    picker.instrument.save(tmp_path / "again.json")
    picker.instrument = InstrumentModel.load(tmp_path / "again.json")
    np.testing.assert_equal(picker.pickExperiment(run)[0].get_peaks(), (mz, height))


@stored("samples.tsv")
def test_stored_study_tables_serve_as_sample_sheet_and_targets(path):
    sheet, peaks = record.rows_in(path), record.rows_in(path.with_name("peaks.tsv"))
    table = build_peak_table(path.parents[1] / "plate", design=path, targets=path.with_name("peaks.tsv"))
    assert [(each.specimen, each.group) for each in table.samples] == [(row["specimen"], row["group"]) for row in sheet]
    assert table.peaks.mz == pytest.approx([float(row["mz"]) for row in peaks], abs=0.01)
