"""A saved study, and later spectra under it."""

import json
import pickle
import re

import numpy as np
import pytest

from openms_peakplugins import (
    IncompatibleDataError,
    InputCorruptError,
    InstrumentModel,
    ParameterError,
    PeakPluginsWarning,
    PeakTableBuilder,
    build_peak_table,
)
from tests.study.support import AXIS, COMMON, FWHM, UNIT_AREA, experiment_of, profile, spectrum_of

PATTERN = np.random.default_rng(0).lognormal(5.5, 0.5, len(COMMON))


def plate(rows, shift=0.0, gain=1.0, polarity="POSITIVE", **content):
    content = {"common": PATTERN} | content
    return [spectrum_of(AXIS * (1 + shift), gain * profile(row, **content), f"s{row}", polarity) for row in rows]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "study.json"
    return path, build_peak_table(experiment_of(plate(range(4), 4e-4)), calibrants=COMMON[::4], out_model=path)


def test_a_later_plate_gets_the_columns_the_calibration_and_the_scale(saved):
    path, first = saved
    later = build_peak_table(experiment_of(plate(range(10, 14), -1.5e-3, 3)), model=path)
    assert later.names == first.names and later.peaks.mz == pytest.approx(COMMON, abs=0.02 * FWHM)
    assert later.areas == pytest.approx(np.tile(PATTERN * UNIT_AREA, (4, 1)), rel=0.04)
    assert later.scales == pytest.approx(1 / 3, rel=0.01) and not any(later.flags)
    assert path.stat().st_size < 30_000


def test_a_row_is_that_of_its_spectrum_alone(saved):
    path, first = saved
    batch = [*plate([2], 4e-4), *plate(range(20, 25), 1e-3, 9, common=PATTERN[::-1])]
    with pytest.warns(PeakPluginsWarning, match="outlier"):
        among_others = build_peak_table(experiment_of(batch), model=path)
    np.testing.assert_array_equal(among_others.areas[0], first.areas[2])
    np.testing.assert_array_equal(among_others.errors[0], first.errors[2])


@pytest.mark.parametrize(
    "how",
    [
        {"targets": [COMMON[9], 2000, COMMON[2], COMMON[5]]},
        {"normalisation": "total", "mz_max": 1300},
        {"normalisation": "median"},
        {"normalisation": "reference", "reference_mz": COMMON[3]},
    ],
)
@pytest.mark.filterwarnings("ignore:the targets 2000")
def test_every_kind_of_table_is_saved(how, tmp_path):
    first = build_peak_table(experiment_of(plate(range(3))), out_model=tmp_path / "m.json", **how)
    later = build_peak_table(experiment_of(plate([1], gain=4)), model=tmp_path / "m.json")
    assert later.names == first.names
    assert later.areas[0] == pytest.approx(first.areas[1], rel=1e-3, nan_ok=True)


def test_spectra_that_do_not_fit_are_flagged_and_new_peaks_are_named(saved, tmp_path):
    foreign = dict.fromkeys(COMMON[:-1] + np.random.default_rng(0).uniform(8, 14, 15), 300)
    spectra = [*plate([0], peaks={1127.0: 400}), *plate([1], peaks=foreign, common=0), *plate([2], common=0)]
    with pytest.warns(PeakPluginsWarning) as caught:
        table = build_peak_table(experiment_of(spectra), model=saved[0])
    assert table.flags == ((), ("not aligned", "peaks without a column", "not normalised"), ("failed",))
    assert any(re.search(r"no column for strong peaks at m/z (1126.9\d|1127.0\d),", str(w.message)) for w in caught)


def test_a_lone_blank_spot_gets_its_row_and_a_report(saved, tmp_path):
    with pytest.warns(PeakPluginsWarning) as caught:
        table = build_peak_table(experiment_of(plate([0], common=0)), model=saved[0], out_report=tmp_path / "r.html")
    assert [each.category for each in caught] == [PeakPluginsWarning]
    assert table.flags == (("failed",),) and np.all(np.abs(table.areas) < 4 * table.errors)


@pytest.mark.parametrize(
    ("polarity", "how", "error", "message"),
    [
        ("NEGATIVE", {}, IncompatibleDataError, "s0 is not of the model's polarity"),
        ("POSITIVE", {"normalisation": "total"}, ParameterError, "made with 'normalisation' 'pqn'"),
        ("POSITIVE", {"targets": [1100]}, ParameterError, "its own calibration and columns"),
    ],
)
def test_what_contradicts_the_model_is_refused(saved, polarity, how, error, message):
    with pytest.raises(error, match=message):
        build_peak_table(experiment_of(plate([0], polarity=polarity)), model=saved[0], **how)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda model: json.loads(InstrumentModel(()).to_json()), "it is a picker's instrument model"),
        (lambda model: [], "JSON of another kind"),
        (lambda model: model | {"version": 2}, "version 2.*upgrade"),
        (lambda model: model | {"peaks": {}}, "'position' is missing"),
        (lambda model: model | {"peaks": model["peaks"] | {"width": [6]}}, "'width' must be 16 number"),
        (lambda model: model | {"terms": model["terms"] | {"peak": [16] * 16}}, "'peak' must be .* 0 to 15"),
        (lambda model: model | {"calibration": [None] * 5}, "'calibration' must be"),
        (lambda model: model | {"grid": model["grid"] | {"nodes": [3, 2, 1]}}, "rising"),
        (lambda model: model | {"settings": {"normalisation": "best"}}, "normalisation"),
    ],
)
def test_a_wrong_file_is_refused(saved, tmp_path, damage, message):
    (tmp_path / "m.json").write_text(json.dumps(damage(json.loads(saved[0].read_text()))))
    with pytest.raises(InputCorruptError, match=f"m.json: is not a usable study model: .*{message}"):
        build_peak_table(experiment_of(plate([0])), model=tmp_path / "m.json")


def test_the_transformer_is_cross_validated_and_tuned_in_a_pipeline():
    pytest.importorskip("sklearn")
    from sklearn import linear_model, model_selection, pipeline, preprocessing

    labels = np.arange(8) % 2
    spectra = [plate([row], 2e-4 * row, peaks={1127.0: 200 * label})[0] for row, label in enumerate(labels)]
    steps = pipeline.make_pipeline(
        PeakTableBuilder(min_snr=6), preprocessing.Normalizer(), linear_model.RidgeClassifier()
    )
    grid = {"peaktablebuilder__normalisation": ["total"]}
    search = model_selection.GridSearchCV(steps, grid, cv=2, error_score="raise").fit(spectra, labels)
    assert search.best_score_ == 1
    fitted = pickle.loads(pickle.dumps(search.best_estimator_))
    assert fitted.predict(plate([50], peaks={1127.0: 200})).tolist() == [1]
    assert len(fitted[:-1].get_feature_names_out()) == len(COMMON) + 1


def test_the_transformer_never_loses_a_row():
    spectra = plate(range(3))
    spectra[1].setMSLevel(2)
    with pytest.raises(IncompatibleDataError, match="rows would not match"):
        PeakTableBuilder().fit(spectra)
    with pytest.raises(ParameterError, match="call fit first"):
        PeakTableBuilder().transform(spectra)
