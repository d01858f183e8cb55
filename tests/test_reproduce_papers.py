import runpy
from pathlib import Path

import numpy as np
import pytest

from openms_peakplugins.evaluation import simulate_maldi_tof, simulate_two_components

SCRIPT = str(Path(__file__).resolve().parents[1] / "examples" / "reproduce_papers.py")
EXAMPLE = runpy.run_path(SCRIPT)


@pytest.mark.parametrize("together", [False, True])
def test_only_an_asymmetric_model_finds_an_asymmetric_summit(together):
    pair = next(simulate_two_components(asymmetry=2, spacing=4, beta_left=0, beta_right=0, noise=0))
    assert max(EXAMPLE["fit_errors"](pair, "bigaussian", together, 0)) < 0.5
    assert EXAMPLE["fit_errors"](pair, "gaussian", together, 0)[0] > 10


def test_truth_of_a_mean_accounts_for_all_its_intensity():
    mean = EXAMPLE["mean_of"](list(simulate_maldi_tof(5, noise=0, baseline=0, ion_intensity=0)))
    assert mean.truth.area.sum() == pytest.approx(np.trapezoid(mean.intensity, mean.mz), rel=1e-3)


def test_every_table_is_printed(monkeypatch, capsys):
    size = "--pairs 2 --groups 1 --spectra 1 --averaged 2 --peptide-spectra 1"
    monkeypatch.setattr("sys.argv", [SCRIPT, *size.split()])
    EXAMPLE["main"]()
    tables = capsys.readouterr().out.split("### ")[1:]
    assert [table.count("\n|") - 2 for table in tables] == [5, 5, 5, 5, 4, 6, 5, 5]
