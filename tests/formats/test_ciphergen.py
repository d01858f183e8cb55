import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load
from tests.formats.support import refused

DOCUMENT = """<?xml version="1.0"?><spectrum><spectrumName>serum</spectrumName><acquisitionInfo><setting>
<ionSourceVoltage units="V">20000</ionSourceVoltage><digitizerRate units="Hz">1e+006</digitizerRate></setting>
</acquisitionInfo><processingParameters><massCalibration><massCalibrationEquation>Quadratic</massCalibrationEquation>
<massCalibrationA>2.5e8</massCalibrationA><massCalibrationB>0.001</massCalibrationB>
<massCalibrationT0>1e-6</massCalibrationT0><spotCorrectionFactor>1</spotCorrectionFactor></massCalibration>
</processingParameters><tofData><tofDataSamples>
7 8
9 10</tofDataSamples></tofData></spectrum>"""


@pytest.mark.parametrize(
    ("old", "new", "mz"),
    [  # 20 + 5 t |t|, with t in microseconds since T0
        ("", "", [15, 20, 25, 40]),
        ('"V">20000', '"kV">20', [15, 20, 25, 40]),
        ("<tofData>", "<tofData><tofDataTimeZero>2e-006</tofDataTimeZero>", [25, 40, 65, 100]),
        ('"Hz">1e+006', '"MHz">1', [15, 20, 25, 40]),
        ("Factor>1</spotCorrectionFactor>", "Factor>2</spotCorrectionFactor>", [15, 25, 65, 145]),
        (
            "1</spotCorrectionFactor>",
            "2</spotCorrectionFactor><spotCorrectionEnabled>false</spotCorrectionEnabled>",
            [15, 20, 25, 40],
        ),
    ],
)
def test_mz_follows_from_the_constants(tmp_path, old, new, mz):
    (tmp_path / "a.xml").write_text(DOCUMENT.replace(old, new))
    found, counts = load(tmp_path / "a.xml")[0].get_peaks()
    assert (found, counts.tolist()) == (pytest.approx(mz, rel=1e-12), [7, 8, 9, 10])


def test_a_folder_leaves_other_xml_aside(tmp_path):
    for name, text in (("A1.xml", DOCUMENT), ("A2.XML", DOCUMENT), ("layout.xml", "<plate></plate>")):
        (tmp_path / name).write_text(text)
    assert [each.getName() for each in load(tmp_path)] == ["A1", "A2"]


@pytest.mark.parametrize(
    ("old", "new", "error", "cause"),
    [
        ("Quadratic", "Cubic", errors.IncompatibleDataError, "'Cubic' is not supported"),
        ("massCalibrationB>", "other>", errors.InputCorruptError, "needs massCalibrationB"),
        ('"Hz"', '"rpm"', errors.InputCorruptError, "needs digitizerRate"),
        ("2.5e8", "0", errors.InputCorruptError, "not a valid calibration"),
        ("<tofData>", "<tofData><tofDataNumSamples>5</tofDataNumSamples>", errors.InputCorruptError, "declares 5"),
        ("9 10", "9 x", errors.InputCorruptError, "'x', not a number"),
    ],
)
def test_faults(tmp_path, old, new, error, cause):
    (tmp_path / "a.xml").write_text(DOCUMENT.replace(old, new))
    with refused(error, "a.xml", cause):
        load(tmp_path / "a.xml")
