from tests import toys
from tests.workflows.support import assert_holds_the_metabolites, python

SCRIPT = "workflows/lcms/find_metabolites.py"


def test_every_metabolite_is_found_with_its_isotopes_and_nothing_else(simulated, tmp_path):
    python(SCRIPT, simulated / "run.mzML", tmp_path / "found.featureXML")
    toys.assert_valid(tmp_path / "found.featureXML", "FeatureXML_1_9.xsd")
    assert_holds_the_metabolites(tmp_path / "found.featureXML", simulated)


def test_a_lone_spectrum_is_refused_in_words(simulated, tmp_path):
    printed = python(SCRIPT, simulated / "spectra/sample_1.mzML", tmp_path / "found.featureXML", fails=True)
    assert "too few" in printed
    assert "Traceback" not in printed
    assert list(tmp_path.iterdir()) == []
