import base64
import re

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load
from tests.formats.support import experiment, float_array, points_of, refused, spectrum
from tests.support import shared


def facts(each):
    precursors = [
        (p.getMZ(), p.getCharge(), p.getActivationMethods(), p.getActivationEnergy()) for p in each.getPrecursors()
    ]
    arrays = [(array.getName(), array.get_data().tolist()) for array in each.getFloatDataArrays()]
    polarity = each.getInstrumentSettings().getPolarity()
    return each.getNativeID(), each.getRT(), each.getMSLevel(), each.getType(), polarity, precursors, arrays


def assert_as_pyopenms_reads(path):
    ours, theirs = load(path), pyopenms.MSExperiment()
    pyopenms.MzDataFile().load(str(path), theirs)
    assert points_of(ours) == points_of(theirs)
    assert list(map(facts, ours)) == list(map(facts, theirs))
    assert (ours.getInstrument(), ours.getSample()) == (theirs.getInstrument(), theirs.getSample())


@pytest.fixture
def path(tmp_path):
    fragments, precursor = spectrum(1, 3), pyopenms.Precursor()
    precursor.setMZ(500.5)
    precursor.setCharge(2)
    precursor.setActivationMethods({pyopenms.Precursor.ActivationMethod.CID})
    precursor.setActivationEnergy(35)
    fragments.setMSLevel(2)
    fragments.setPrecursors([precursor])
    fragments.setFloatDataArrays([float_array("noise", [1, 2, 3])])
    pyopenms.MzDataFile().store(str(tmp_path / "a.mzData"), experiment([spectrum(0, 3), fragments]))
    return tmp_path / "a.mzData"


def test_what_pyopenms_writes(path):
    assert_as_pyopenms_reads(path)
    assert load(path.rename(path.with_name("a.mzdata.xml"))).size() == 2


@pytest.mark.filterwarnings("ignore:.*DateTime")
def test_an_agilent_export():
    assert_as_pyopenms_reads(shared("cases/public/agilent.mzdata"))


def test_big_endian_arrays_and_minutes(path):
    data = f'<data precision="64" endian="big" length="3">{base64.b64encode(np.array([1, 2, 3], ">f8")).decode()}'
    text = re.sub("<data [^<]*", data, path.read_text()).replace('39" name="TimeInSeconds', '38" name="TimeInMinutes')
    path.write_text(text)
    second = load(path)[1]
    assert (points_of([second]), second.getRT()) == ([[[1, 2, 3]] * 2], 60)


def test_a_byte_beyond_the_declared_numbers(path):
    data = base64.b64encode(np.array([1, 2, 3], "<f4").tobytes() + b"\0").decode()
    path.write_text(re.sub("<data [^<]*", f'<data precision="32" endian="little" length="3">{data}', path.read_text()))
    assert points_of(load(path)) == [[[1, 2, 3]] * 2] * 2
    assert_as_pyopenms_reads(path)
    path.write_text(path.read_text().replace(' length="3"', ""))
    with refused(errors.InputCorruptError, path, "13 bytes, is no multiple of 4"):
        load(path)


def test_what_describes_a_spectrum_is_kept(path):
    text = path.read_text().replace("</spectrumInstrument>", '<userParam name="gain" value="3"/></spectrumInstrument>')
    text = re.sub('spectrumRef="[^"]*"', 'spectrumRef="1"', text)
    path.write_text(text.replace("</spectrumDesc>", "<comments>weak</comments></spectrumDesc>"))
    second = load(path)[1]
    assert (second.getMetaValue("gain"), second.getComment()) == ("3", "weak")
    assert list(map(second.getPrecursors()[0].getMetaValue, ("collision energy", "spectrum_ref"))) == [35, "spectrum=1"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('length="3"', 'length="4"', "length of 4 but holds 3"),
        (' endian="little"', "", "byte order"),
        ("</mzData>", "", "truncated"),
    ],
)
def test_faults(path, old, new, cause):
    path.write_text(path.read_text().replace(old, new))
    with refused(errors.InputCorruptError, path, cause):
        load(path)
