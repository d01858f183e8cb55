import pytest

from openms_peakplugins import ParameterError, PeakPickerMAPV, PeakPickerMSPD, PeakPickerPROcess, PeakPluginsWarning
from openms_peakplugins.evaluation import contender, threshold_grid
from openms_peakplugins.topp.catalog import load_tool
from openms_peakplugins.topp.ini_reader import read_ini
from openms_peakplugins.topp.ini_writer import ini_text


def test_the_parameters_show_what_the_paper_variant_puts_in_force():
    param = PeakPickerMAPV(variant="paper").getParameters()
    assert [param[key] for key in ("optimiser", "fit_overlaps", "splitting:faint_valley_depth")] == ["hpso", False, 3]
    assert PeakPickerMAPV().getParameters()["optimiser"] == "levenberg_marquardt"


def test_one_change_to_a_full_set_of_defaults_is_enough():
    picker = PeakPickerPROcess()
    param = picker.getDefaults()
    param.setValue("variant", "paper")
    with pytest.warns(PeakPluginsWarning, match="in place of the defaults of min_area_ratio"):
        picker.setParameters(param)
    assert picker.settings.min_area_ratio == 0.2


def test_a_value_of_the_users_holds():
    settings = PeakPickerMAPV(variant="paper", splitting__valley_depth=7).settings
    assert (settings.splitting.valley_depth, settings.splitting.faint_valley_depth) == (7, 3)
    assert PeakPickerMSPD(variant="paper", scales=range(1, 60)).settings.scales[-1] == 59


@pytest.mark.parametrize(
    ("kind", "key", "usual"),
    [(PeakPickerMAPV, "optimiser", "levenberg_marquardt"), (PeakPickerPROcess, "min_area_ratio", 0.1)],
)
def test_so_does_one_that_is_the_usual_default(kind, key, usual):
    assigned = kind(variant="paper")
    setattr(assigned, key, usual)
    flags = {"algorithm:variant": "paper", f"algorithm:{key}": usual}
    for values in (
        kind(variant="paper", **{key: usual}).settings.to_values(),
        kind(**assigned.settings.to_values()).settings.to_values(),
        load_tool(kind.__name__).call(flags).settings["algorithm"].to_values(),
        contender(kind.__name__, variant="paper").updated({key: usual}).updated({}).values,
    ):
        assert values[key] == usual


@pytest.mark.filterwarnings("error")
def test_the_papers_parameters_can_be_edited():
    picker = PeakPickerMAPV(variant="paper")
    param = picker.getParameters()
    param.setValue("optimiser", "levenberg_marquardt")
    picker.setParameters(param)
    assert picker.settings.make_optimiser() == PeakPickerMAPV().settings.make_optimiser()


@pytest.mark.filterwarnings("error")
def test_an_ini_file_keeps_what_was_chosen_and_no_more(tmp_path):
    tool, path, paper = load_tool("PeakPickerMAPV"), tmp_path / "a.ini", {"algorithm:variant": "paper"}
    for flags, optimiser in (
        ({}, "hpso"),
        (paper | {"algorithm:optimiser": "levenberg_marquardt"}, "levenberg_marquardt"),
    ):
        path.write_text(ini_text(tool, tool.call(flags).values))
        settings = tool.call(read_ini(path, tool) | paper).settings["algorithm"]
        assert (settings.optimiser, settings.fit_overlaps) == (optimiser, False)


@pytest.mark.parametrize("values", [{"smoothing": "auto"}, {"scales": []}])
def test_the_papers_mspd_chooses_nothing_by_itself(values):
    with pytest.raises(ParameterError, match="measures no peak width"):
        PeakPickerMSPD(variant="paper", **values)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("PeakPickerMAPV", "level_baseline", True),
        ("PeakPickerMAPV", "fit_overlaps", True),
        ("PeakPickerMSPD", "threshold", "noise"),
        ("PeakPickerMSPD", "deconvolve", True),
        ("PeakPickerMAPV", "baseline", "snip"),
        ("PeakPickerMSPD", "bounds", "signal"),
        ("PeakPickerMSPD", "signal_to_noise", 8),
        ("PeakPickerMassSpecWavelet", "min_noise", 0),
    ],
)
def test_what_the_paper_has_no_place_for_is_refused(name, key, value):
    with pytest.raises(ParameterError, match=f"with variant 'paper', parameter '{key}' must be"):
        contender(name, variant="paper", **{key: value})


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({}, "signal_to_noise"),
        ({"threshold": "relative"}, "relative_threshold"),
        ({"variant": "paper"}, "relative_threshold"),
    ],
)
def test_a_sweep_moves_the_threshold_that_is_in_force(changes, key):
    assert list(threshold_grid(contender("PeakPickerMSPD", **changes))) == [key]
