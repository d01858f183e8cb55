import copy
import pickle

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import ParameterError
from tests.toys import ToyPicker


def test_defaults_are_a_real_param_with_all_that_was_declared():
    param = ToyPicker(threshold=5).getDefaults()
    assert isinstance(param, pyopenms.Param)
    assert param.getValue("threshold") == 100.0
    assert param.getDescription("shape:width") == "The FWHM of every peak. Unit: m/z."
    assert param.getSectionDescription("shape") == "The shape of peaks."
    assert param.getValidStrings("shape:kind") == ["round", "square"]
    assert param.hasTag("shape:kind", "advanced")
    assert (param.getEntry("count").min_int, param.getEntry("count").max_int) == (1, 9)
    assert param.isBool("learn")
    assert param.getValueType("ms_levels").name == "INT_LIST"


def test_openms_itself_enforces_the_ranges():
    param = ToyPicker().getParameters()
    param.setValue("shape:width", 101.0)
    with pytest.raises(RuntimeError):
        param.checkDefaults("ToyPicker", ToyPicker().getDefaults(), "")


def test_values_survive_an_ini_file_of_openms(tmp_path):
    picker, other, param = (
        ToyPicker(ms_levels=[1, 2], learn=False, shape__width=np.float32(0.5)),
        ToyPicker(),
        pyopenms.Param(),
    )
    pyopenms.ParamXMLFile().store(str(tmp_path / "a.ini"), picker.getParameters())
    pyopenms.ParamXMLFile().load(str(tmp_path / "a.ini"), param)
    other.setParameters(param)
    assert other.settings == picker.settings
    assert repr(other) == "ToyPicker(ms_levels=(1, 2), learn=False, shape__width=0.5)"


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("count", 10, "'count' must be an integer from 1 to 9"),
        ("threshold", float("nan"), "'threshold' must be a number of at least 0"),
        ("shape:kind", "oval", "'shape:kind' must be one of round, square"),
        ("treshold", 1.0, "did you mean 'threshold'"),
    ],
)
def test_wrong_value_names_key_and_range_and_leaves_the_old_ones(key, value, message):
    picker = ToyPicker(count=7)
    param = picker.getDefaults()
    param.setValue(key, value)
    with pytest.raises(ParameterError, match=message):
        picker.setParameters(param)
    assert picker.settings == ToyPicker(count=7).settings


def test_omitted_keys_revert_and_getters_give_copies():
    picker = ToyPicker(count=7)
    picker.setParameters({"threshold": 1})
    picker.getParameters().setValue("threshold", 2.0)
    assert picker.settings == ToyPicker(threshold=1.0).settings


def test_name_log_type_and_subsections_also_in_copies():
    picker = ToyPicker(count=2)
    picker.setName("mine")
    picker.setLogType(pyopenms.LogType.CMD)
    for each in (picker, copy.deepcopy(picker), pickle.loads(pickle.dumps(picker))):
        assert (each.getName(), each.getLogType(), each.getSubsections()) == ("mine", pyopenms.LogType.CMD, ["shape"])
        assert each.settings.count == 2
