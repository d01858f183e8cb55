import numpy as np
import pyopenms
import pytest

from openms_peakplugins import ParameterError
from tests import toys
from tests.toys import APEXES, ToyPicker, mixed_run, profile, run_of


def test_features_carry_the_peak_and_its_source():
    features = ToyPicker().findFeatures(mixed_run())
    assert features.size() == 6
    assert len({feature.getUniqueId() for feature in features} - {0}) == 6
    feature = features[4]
    assert (feature.getMZ(), feature.getRT(), feature.getWidth()) == (1008.5, 10 + 1 / 7, 0.25)
    assert feature.getIntensity() == 501 * 0.25
    assert feature.getOverallQuality() == pytest.approx(50.1 / 53.1)
    assert feature.getConvexHull().enclosesXY(feature.getRT(), 1008.74)
    assert not feature.getConvexHull().enclosesXY(feature.getRT(), 1008.76)
    expected = {"spectrum_index": 2, "spectrum_native_id": "scan=3", "height": 501, "SNR": 50.1, "point": 425}
    assert {key: feature.getMetaValue(key) for key in expected} == expected


@pytest.mark.parametrize(
    ("source", "choice", "rt"),
    [("MALDI", "auto", 0), ("MALDI", "spectrum", 12.5), ("ESI", "auto", 12.5), ("ESI", "zero", 0)],
)
def test_rt_of_a_lone_spectrum(source, choice, rt):
    run, instrument, ion_source = run_of(profile()), pyopenms.Instrument(), pyopenms.IonSource()
    ion_source.setIonizationMethod(pyopenms.IonSource.IonizationMethod[source])
    instrument.setIonSources([ion_source])
    run.setInstrument(instrument)
    feature = ToyPicker().findFeatures(run, feature_rt=choice)[0]
    assert feature.getRT() == rt
    assert rt or feature.getMetaValue("spectrum_rt") == 12.5


def test_wrong_choice_of_rt():
    with pytest.raises(ParameterError, match="auto, spectrum, zero"):
        ToyPicker().findFeatures(mixed_run(), feature_rt="none")


def test_maldi_files_link_in_the_real_feature_linker(tmp_path):
    maps = []
    for name, rt, shift in (("a", -1.0, 0.0), ("b", 2520.0, 0.04), ("c", 700.0, -0.02)):
        spectra = toys.stored(tmp_path / f"{name}.mzML", run_of(profile(np.add(APEXES, shift), rt=rt)))
        maps.append(tmp_path / f"{name}.featureXML")
        assert toys.picker_tool(toys.words("-in", spectra, "-out_features", maps[-1])) == 0
    toys.run_topp("FeatureLinkerUnlabeledQT", "-in", *maps, "-out", tmp_path / "linked.consensusXML")
    linked = pyopenms.ConsensusMap()
    pyopenms.ConsensusXMLFile().load(str(tmp_path / "linked.consensusXML"), linked)
    assert [group.size() for group in linked] == [3, 3, 3]
    assert [header.filename[-6:] for header in linked.getColumnHeaders().values()] == ["a.mzML", "b.mzML", "c.mzML"]
