import numpy as np
import pyopenms
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load, store
from tests.formats.support import by_pyopenms, refused
from tests.support import shared

COUNTS = np.arange(500) * 1000 - 7
PARAMETERS = {"TD": 500, "DELAY": 20000, "DW": 2, "ML1": 2.5e6, "ML2": 270, "ML3": -0.001, "BYTORDA": 0, "POLARI": 1}
TIMES = 20000 + 2 * np.arange(500)


def spot(plate, name="A1", shot=1, file="acqu", **changes):
    folder = plate / f"0_{name}" / str(shot) / "1SLin"
    folder.mkdir(parents=True)
    values = PARAMETERS | {"SPOTNO": f"<{name}>"} | changes
    entries = "".join(f"##${key}= {value} \r\n" for key, value in values.items() if value is not None)
    (folder / file).write_bytes(f"##TITLE= test\r\n{entries}##END=\r\n".encode("cp1252"))
    COUNTS.astype(">i4" if values["BYTORDA"] else "<i4").tofile(folder / "fid")
    return folder / "fid"


@pytest.mark.parametrize("changes", [{}, {"ML3": 0}, {"BYTORDA": 1}, {"file": "acqus"}])
def test_mz_solves_the_flight_time_equation(tmp_path, changes):
    mz, intensity = load(spot(tmp_path, **changes))[0].get_peaks()
    assert 270 + np.sqrt(1e12 / 2.5e6 * mz) + (PARAMETERS | changes)["ML3"] * mz == pytest.approx(TIMES, rel=1e-13)
    assert np.array_equal(intensity, COUNTS)


def test_a_fid_a_spot_and_a_plate(tmp_path):
    fid = spot(tmp_path, "A10", CMT1="<Größe\r\n2>")
    spot(tmp_path, "A2"), spot(tmp_path, "A2", shot=2), spot(tmp_path, "B1", SPOTNO=None, POLARI=0)
    assert [load(path)[0].getNativeID() for path in (fid, fid.parent, tmp_path / "0_A10")] == ["spot=A10"] * 3
    store(tmp_path / "plate.mzML", load(tmp_path))
    plate = load(tmp_path / "plate.mzML")
    assert [each.getName() for each in plate] == ["A2", "A2", "A10", "B1"]
    assert [each.getMetaValue("maldi_spot_id") for each in by_pyopenms(tmp_path / "plate.mzML")][2:] == ["A10", "B1"]
    assert plate[1].getNativeID() == "spot=A2 file=0_A2/2/1SLin/fid"
    assert plate[2].getMetaValue("bruker:CMT1") == "Größe\n2"
    assert plate[3].getInstrumentSettings().getPolarity() == pyopenms.IonSource.Polarity.NEGATIVE


def test_high_precision_calibration_applies_within_its_bounds(tmp_path):
    plain = load(spot(tmp_path))[0].get_peaks()[0]
    polynomial = "< V1.0CHPCData Order 1 vCoeff V1.0VectorDouble 2 0.01 2e-006 c2 0 c0 0 endCHPCData >"
    fid = spot(tmp_path, "A2", HPClUse="yes", HPClBLo=1000, HPClBHi=1050, HPCStr=polynomial)
    mz = load(fid)[0].get_peaks()[0]
    inside, far = (mz > 1000) & (mz < 1050), (mz < 993) | (mz > 1057)
    assert min(inside.sum(), far.sum()) > 100
    assert mz[inside] == pytest.approx((plain[inside] - 0.01) / (1 + 2e-6), rel=1e-14)
    assert np.array_equal(mz[far], plain[far])
    assert np.abs(np.diff(mz - plain)).max() < 0.003  # no step at a bound


@pytest.mark.parametrize(
    "changes",
    [
        {"HPClUse": "yes", "HPClBLo": 1, "HPClBHi": 2},
        {"NTBCal": "<V1.0CTOF2CalibrationConstants 1 2 3>"},
        {"SPType": 2, "Parent": 1500},
    ],
)
def test_a_calibration_that_is_not_applied_is_named(tmp_path, changes):
    with pytest.warns(errors.PeakPluginsWarning, match="not applied"):
        load(spot(tmp_path, **changes))


@pytest.mark.parametrize(
    ("changes", "error", "file", "cause"),
    [
        ({"file": "other"}, errors.InputNotFoundError, "fid", "no acqu or acqus"),
        ({"TD": 501}, errors.InputCorruptError, "fid", "truncated: it holds 500 of 501"),
        ({"TD": 10**12}, errors.IncompatibleDataError, "fid", "exceeds the limit"),
        ({"ML1": None}, errors.InputCorruptError, "acqu", "ML1 is missing"),
        ({"ML1": 0}, errors.InputCorruptError, "acqu", "not a valid calibration"),
        ({"DW": "fast"}, errors.InputCorruptError, "acqu", "'fast', not a number"),
    ],
)
def test_faults(tmp_path, changes, error, file, cause):
    spot(tmp_path, **changes)
    with refused(error, file, cause):
        load(tmp_path)


def test_empty_fid(tmp_path):
    spot(tmp_path).write_bytes(b"")
    with refused(errors.InputEmptyError, "fid", "empty"):
        load(tmp_path)


@pytest.mark.parametrize(
    ("folder", "export", "base_peak"),
    [
        ("bruker/2010_05_19_Gibb_C8_A1/0_A1", "maldi/A1-0_A1.mzXML", 4210.26107431),
        ("bruker/hpc/fid", "bruker/hpc/mzXML/hpc.mzXML", 1296.71660472),
    ],
)
def test_matches_the_vendors_export(folder, export, base_peak):
    mz, intensity = load(shared(f"spectra/{folder}"))[0].get_peaks()
    exported_mz, exported_intensity = load(shared(f"spectra/{export}"))[0].get_peaks()
    kept = intensity > 0  # the export leaves zeros out, and has m/z in 32 bits
    assert np.array_equal(intensity[kept], exported_intensity)
    assert mz[kept] == pytest.approx(exported_mz, rel=6.1e-8)
    assert mz[intensity.argmax()] == pytest.approx(base_peak, abs=1e-7)
