from pathlib import Path

import pytest
from lxml import etree

from openms_peakplugins.topp.catalog import tool_summaries
from tests import toys
from tests.workflows.support import python, rows_of, run

SCHEMA = Path("/usr/share/openms/SCHEMAS/CTD_0_3.xsd")


@pytest.fixture(scope="module")
def ctds(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ctd") / "new"
    python("workflows/ctd/write_ctds.py", folder)
    return folder


@pytest.mark.skipif(not SCHEMA.exists(), reason="needs the CTD schema (Debian: openms-common)")
def test_every_tool_has_a_valid_ctd(ctds):
    assert {path.stem for path in ctds.iterdir()} == set(tool_summaries())
    for path in ctds.iterdir():
        toys.assert_valid(path, SCHEMA)


def test_a_tool_runs_from_its_filled_in_ctd_as_workflow_engines_run_it(ctds, tmp_path, tools_on_path):
    ctd = etree.parse(str(ctds / "PeakPickerLMS.ctd"))
    ctd.find(".//ITEM[@name='in']").set("value", str(toys.stored(tmp_path / "a.mzML", toys.mixed_run(1, noise=1))))
    ctd.find(".//ITEM[@name='out_tsv']").set("value", str(tmp_path / "a.tsv"))
    (tmp_path / "params.ini").write_bytes(etree.tostring(ctd.find("PARAMETERS")))
    run(ctd.findtext("executableName"), "-ini", tmp_path / "params.ini")
    tall = [float(row["mz"]) for row in rows_of(tmp_path / "a.tsv") if float(row["height"]) > 100]
    assert tall == pytest.approx(toys.APEXES, abs=0.02)
