import os
import shutil
from pathlib import Path

import numpy as np

from openms_peakplugins.topp.launcher import launch
from tests.workflows.support import ROOT, assert_holds_the_metabolites, python, rows_of, run


def execute(openms, pipeline, inputs, folder, fails=False):
    (folder / "inputs.trf").write_text(python("workflows/toppas/resource_file.py", *inputs), encoding="utf-8")
    environment = os.environ | {
        "OPENMS_DATA_PATH": str(openms / "share/OpenMS"),
        "OPENMS_HOME_PATH": str(folder),
        "OPENMS_DISABLE_UPDATE_CHECK": "ON",
        "QT_QPA_PLATFORM": "offscreen",
    }
    flags = ("-in", ROOT / "workflows/toppas" / pipeline, "-resource_file", folder / "inputs.trf", "-out_dir", folder)
    return run(openms / "bin/ExecutePipeline", *flags, env=environment, cwd=folder, timeout=600, fails=fails)


def test_the_maldi_pipeline_links_the_peaks_that_the_samples_share(openms, simulated, tmp_path):
    assert launch(["register", "-openms", str(openms)]) == 0
    execute(openms, "maldi.toppas", [simulated / f"spectra/sample_{number}.mzML" for number in (1, 2)], tmp_path)

    assert [path.read_bytes()[:15] for path in tmp_path.glob("TOPPAS_out/reports/*")] == [b"<!DOCTYPE html>"] * 2
    [table] = tmp_path.glob("TOPPAS_out/table/*")
    rows = [line.split("\t") for line in table.read_text(encoding="utf-8").splitlines() if line.startswith("CONSENSUS")]
    linked = np.array([float(row[2]) for row in rows if "nan" not in row])
    clear = [row for row in rows_of(simulated / "spectra.truth.tsv") if float(row["snr"]) > 20]
    first, second = ({float(row["mz"]) for row in clear if row["sample"] == f"sample_{n}"} for n in (1, 2))
    shared = [mz for mz in first & second if mz > 1500]
    assert len(shared) > 10
    assert np.mean([np.abs(linked / mz - 1).min() < 1e-3 for mz in shared]) > 0.9


def test_the_lcms_pipeline_runs_only_while_the_tools_are_registered(openms, simulated, tmp_path):
    assert launch(["register", "-openms", str(openms)]) == 0
    execute(openms, "lcms.toppas", [Path(shutil.copy(simulated / "run.mzML", tmp_path / "my run.mzML"))], tmp_path)
    [features] = tmp_path.glob("TOPPAS_out/features/*.featureXML")
    assert_holds_the_metabolites(features, simulated)

    assert launch(["unregister", "-openms", str(openms)]) == 0
    assert "PeakPickerAuto" in execute(openms, "lcms.toppas", [simulated / "run.mzML"], tmp_path, fails=True)
