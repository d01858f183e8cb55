import numpy as np
import pyopenms
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats.results.features import store_consensus, store_features
from openms_peakplugins.methods.peaks import Peaks
from openms_peakplugins.openms.study.consensus import consensus_map
from openms_peakplugins.openms.study.samples import Sample
from tests.formats.support import AWKWARD, assert_valid, disk_with_room_for, names_in, refused


def filled(container, kind):
    for number in range(200):
        feature = kind()
        feature.setMZ(1000.0 + number)
        feature.setMetaValue("spot", AWKWARD + "\x07")
        feature.setUniqueId(number + 1)
        container.push_back(feature)
    container.setUniqueId(1000)
    return container


KINDS = [
    ("ü.featureXML", store_features, pyopenms.FeatureMap, pyopenms.Feature, pyopenms.FeatureXMLFile),
    ("ü.consensusXML", store_consensus, pyopenms.ConsensusMap, pyopenms.ConsensusFeature, pyopenms.ConsensusXMLFile),
]


@pytest.mark.parametrize(("name", "store", "container", "kind", "file"), KINDS)
def test_stored_and_read_back(tmp_path, name, store, container, kind, file):
    store(tmp_path / name, filled(container(), kind))
    loaded = container()
    file().load(str(tmp_path / name), loaded)
    assert (loaded.size(), loaded[199].getUniqueId()) == (200, 200)
    assert loaded[0].getMetaValue("spot").split() == (AWKWARD + "?").split()
    if container is pyopenms.FeatureMap:
        assert_valid((tmp_path / name).read_bytes(), "FeatureXML_1_9")


@pytest.mark.parametrize(("name", "store", "container", "kind", "file"), KINDS)
def test_full_disk(tmp_path, name, store, container, kind, file):
    (tmp_path / name).write_text("earlier")
    with refused(errors.CannotWriteError, name, "too large"), disk_with_room_for(10_000):
        store(tmp_path / name, filled(container(), kind))
    assert names_in(tmp_path) == [name]
    assert (tmp_path / name).read_text() == "earlier"


def test_the_names_of_columns_stay_text_and_openms_sees_each_sample(tmp_path):
    name = 'R&D <"ü">'
    samples = [Sample(f"{name}{row}", name, row, "", annotations={name: name}) for row in range(3)]
    peaks = Peaks(*np.ones((7, 1)))
    stored = consensus_map(peaks, "area", samples, np.full((3, 1), 100.0), np.ones((3, 1)), pyopenms.DataProcessing())
    store_consensus(tmp_path / "a.consensusXML", stored)
    pyopenms.ConsensusXMLFile().load(str(tmp_path / "a.consensusXML"), loaded := pyopenms.ConsensusMap())
    for header in (stored.getColumnHeaders()[2], loaded.getColumnHeaders()[2]):
        assert (header.filename, header.label, header.getMetaValue(f"sheet:{name}")) == (name, f"{name}2", name)
    assert pyopenms.ExperimentalDesign.fromConsensusMap(loaded).getNumberOfSamples() == 3
