import pyopenms
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats.results.features import store_consensus, store_features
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
