"""Patterns from the pickers' tools, in every output and into OpenMS's own tools."""

import csv
import pickle

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import ParameterError, PeakPickerAuto, SmoothingFilter, load, process_file, process_files
from openms_peakplugins.openms.pattern_step import PatternStep
from openms_peakplugins.topp.catalog import load_tool
from tests import toys
from tests.openms.feature_support import content_of, labels_of, loaded_features, with_polarity
from tests.patterns.support import Ion, peptide, profile_of

GLU_FIB = Ion(peptide("EGVNDNEEGFFSAR"), 2)
UBIQUITIN = Ion(peptide("MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEGIPPDQQRLIFAGKQLEDGRTLSDYNIQKESTLHLVLRLRGG"), 11, 30)
# Caesium has only one isotope.
LONE = Ion("Cs6H", 1, 300)


def run(*arguments):
    return load_tool("PeakPickerAuto")(toys.words(*arguments, "-no_progress"))


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("patterns")
    toys.stored(folder / "in.mzML", toys.run_of(profile_of([GLU_FIB, UBIQUITIN, LONE], 60_000), toys.sticks()))
    names = {"-out": "out.mzML", "-out_features": "out.featureXML", "-out_tsv": "out.tsv", "-out_report": "out.html"}
    flags = [word for flag, name in names.items() for word in (flag, folder / name)]
    assert run("-in", folder / "in.mzML", *flags, "-feature_type", "pattern", "-processOption", "lowmemory") == 0
    return folder


def test_features(outputs):
    toys.assert_valid(outputs / "out.featureXML", "FeatureXML_1_9.xsd")
    features = loaded_features(outputs / "out.featureXML")
    protein, glu_fib, *lone = features
    assert [(each.getCharge(), each.getMetaValue("neutral_mass")) for each in (protein, glu_fib)] == [
        (11, pytest.approx(UBIQUITIN.mass, abs=0.02)),
        (2, pytest.approx(GLU_FIB.mass, abs=0.002)),
    ]
    assert max(lone, key=pyopenms.Feature.getIntensity).getMZ() == pytest.approx(LONE.mz, abs=0.002)
    assert {each.getCharge() for each in lone} == {0}
    area = GLU_FIB.lines()[:, 1].sum() * GLU_FIB.mz / 60_000 * np.sqrt(np.pi / np.log(16))
    assert glu_fib.getIntensity() == pytest.approx(area, rel=0.02)
    for feature, ion in ((protein, UBIQUITIN), (glu_fib, GLU_FIB)):
        hulls, areas = feature.getConvexHulls(), feature.getMetaValue("masstrace_intensity")
        assert len(hulls) == len(areas) == feature.getMetaValue("num_of_masstraces") > 4
        ranges = [hull.getHullPoints()[:, 1] for hull in hulls]
        assert all(each.min() < mz < each.max() for each, mz in zip(ranges, ion.lines()[:, 0], strict=False))
        assert sum(areas) == pytest.approx(feature.getIntensity())
    assert [each.getSoftware().getName() for each in features.getDataProcessing()] == [
        "PeakPickerAuto",
        "IsotopePatternFinder",
    ]


def test_the_file_has_what_find_features_gives(outputs):
    direct = PeakPickerAuto().findFeatures(load(outputs / "in.mzML"), feature_type="pattern")
    assert list(map(content_of, loaded_features(outputs / "out.featureXML"))) == list(map(content_of, direct))


def test_spectra_and_table_carry_the_same_labels(outputs):
    with (outputs / "out.tsv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    picked, copied = toys.loaded(outputs / "out.mzML")
    assert labels_of(picked) == {name: [int(row[name]) for row in rows] for name in ("pattern", "charge", "isotope")}
    assert labels_of(copied) == {}
    of_glu_fib = [row for row in rows if row["pattern"] == "1"]
    assert [(row["charge"], row["isotope"]) for row in of_glu_fib[:3]] == [("2", "0"), ("2", "1"), ("2", "2")]
    assert float(of_glu_fib[2]["monoisotopic_mz"]) == pytest.approx(GLU_FIB.mz, abs=0.001)


def test_heteroatoms_are_in_features_and_table(tmp_path):
    source = toys.stored(tmp_path / "in.mzML", toys.run_of(profile_of([Ion("C14H20Br2N2", 1), Ion("Cs3H", 1)])))
    flags = ("-out_features", tmp_path / "f.featureXML", "-out_tsv", tmp_path / "t.tsv", "-feature_type", "pattern")
    assert run("-in", source, *flags, "-pattern:composition", "small_molecule") == 0
    bromhexine, *lone = loaded_features(tmp_path / "f.featureXML")
    assert [bromhexine.getMetaValue(name) for name in ("chlorine", "bromine", "sulfur", "silicon")] == [0, 2, 0, 0]
    assert lone and not any(each.metaValueExists("bromine") for each in lone)
    with (tmp_path / "t.tsv").open(encoding="utf-8", newline="") as stream:
        assert {float(row["bromine"]) for row in csv.DictReader(stream, delimiter="\t") if row["charge"] == "1"} == {2}


def test_an_image_keeps_the_labels(outputs, tmp_path):
    image = toys.run_of(toys.loaded(outputs / "in.mzML")[0])
    spectrum = image[0]
    spectrum.setMetaValue("imzml:x", 1)
    spectrum.setMetaValue("imzml:y", 1)
    source = toys.stored(tmp_path / "in.mzML", toys.run_of(spectrum))
    process_file(PeakPickerAuto(), source, tmp_path / "out.imzML", feature_type="pattern")
    assert {2, 11} <= set(labels_of(load(tmp_path / "out.imzML")[0])["charge"])


def test_a_feature_linker_joins_patterns_of_one_charge_only(tmp_path):
    maps = []
    for seed, ion in enumerate([GLU_FIB, GLU_FIB, Ion("C35H52N10O11", 1)]):
        ion = ion._replace(shift=(GLU_FIB.mz - ion.mz) * ion.charge)
        source = toys.stored(tmp_path / f"{seed}.mzML", toys.run_of(profile_of([ion], seed=seed)))
        maps.append(source.with_suffix(".featureXML"))
        assert run("-in", source, "-out_features", maps[-1], "-feature_type", "pattern") == 0
    toys.run_topp("FeatureLinkerUnlabeledQT", "-in", *maps, "-out", tmp_path / "linked.consensusXML")
    linked = pyopenms.ConsensusMap()
    pyopenms.ConsensusXMLFile().load(str(tmp_path / "linked.consensusXML"), linked)
    assert sorted((each.getCharge(), each.size()) for each in linked if each.getCharge()) == [(1, 1), (2, 2)]


def test_accurate_mass_search_finds_a_doubly_charged_metabolite(tmp_path):
    coenzyme_a = "C21H36N7O16P3S"
    spectrum = with_polarity(profile_of([Ion(coenzyme_a, -2)], 60_000), "NEGATIVE")
    features, hits = tmp_path / "a.featureXML", tmp_path / "a.mzTab"
    assert (
        run(
            "-in",
            toys.stored(tmp_path / "a.mzML", toys.run_of(spectrum)),
            "-out_features",
            features,
            "-feature_type",
            "pattern",
        )
        == 0
    )
    flags = ("-algorithm:ionization_mode", "auto", "-algorithm:isotopic_similarity", "true")
    toys.run_topp("AccurateMassSearch", "-in", features, "-out", hits, *flags)
    header, *rows = (line.split("\t") for line in hits.read_text().splitlines() if line.startswith(("SMH", "SML")))
    (hit,) = (
        row for row in (dict(zip(header, each, strict=False)) for each in rows) if row["chemical_formula"] == coenzyme_a
    )
    assert hit["opt_global_adduct_ion"] == "M-2H;2-"
    assert float(hit["opt_global_isosim_score"]) > 0.99


def test_linear_maldi_says_so_and_keeps_its_peaks(tmp_path, capsys):
    source = toys.stored(
        tmp_path / "in.mzML",
        toys.run_of(profile_of([Ion(UBIQUITIN.formula, 1, 50, shift) for shift in (0, 300, 700)], 700)),
    )
    assert run("-in", source, "-out_features", tmp_path / "out.featureXML", "-feature_type", "pattern") == 0
    assert "isotopes are not resolved" in capsys.readouterr().err
    assert [each.getCharge() for each in loaded_features(tmp_path / "out.featureXML")] == [0, 0, 0]


def test_resume_notices_a_change_of_composition(outputs, tmp_path):
    def is_done_again(**keywords):
        (outcome,) = process_files(PeakPickerAuto(), [outputs / "in.mzML"], tmp_path, resume=True, **keywords)
        return outcome.summary is not None

    choices = [
        {},
        {"feature_type": "pattern"},
        *[{"feature_type": "pattern", "pattern": {"composition": "glycan"}}] * 2,
    ]
    assert [is_done_again(**each) for each in choices] == [True, True, True, False]


def test_the_step_travels_to_workers():
    step = pickle.loads(pickle.dumps(PatternStep.asked_for("pattern", {"composition": "glycan"}, test=True)))
    assert (step.settings.composition, step.test) == ("glycan", True)


def test_wrong_parameters_are_refused_before_any_work(outputs, tmp_path, capsys):
    out = tmp_path / "out.mzML"
    assert run("-in", outputs / "in.mzML", "-out", out, "-pattern:composition", "glycan") == 6
    assert "need the feature_type 'pattern'" in capsys.readouterr().err
    assert run("-in", outputs / "in.mzML", "-out", out, "-feature_type", "pattern", "-pattern:composition", "Xx") == 6
    with pytest.raises(ParameterError, match="peak, pattern"):
        PeakPickerAuto().findFeatures(toys.mixed_run(), feature_type="isotope")
    with pytest.raises(ParameterError, match="no patterns"):
        process_file(SmoothingFilter(), outputs / "in.mzML", out, feature_type="pattern")
    assert list(tmp_path.iterdir()) == []
