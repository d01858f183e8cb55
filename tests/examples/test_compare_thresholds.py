import runpy
from pathlib import Path

import numpy as np
import pytest

from tests.methods.isotope_spectra import ft_spectrum

SCRIPT = Path(__file__).parents[2] / "examples" / "compare_thresholds.py"


@pytest.mark.filterwarnings("ignore:.*already thresholded")
@pytest.mark.parametrize(("with_truth", "column", "expected"), [(True, "found, %", 100), (False, "assigned", 15)])
def test_table_credits_autopiquer_with_all_isotope_peaks(tmp_path, monkeypatch, capsys, with_truth, column, expected):
    known = ft_spectrum()
    # With its noise cut off, no series can form by chance.
    intensity = np.where(known.intensity > 6, known.intensity, 0)
    spectrum, truth = tmp_path / "spectrum.tsv", tmp_path / "truth.tsv"
    np.savetxt(spectrum, np.column_stack((known.mz, intensity)), delimiter="\t")
    rows = np.column_stack((known.apexes, np.full(15, known.fwhm)))
    np.savetxt(truth, rows, delimiter="\t", header="mz\tfwhm", comments="")
    monkeypatch.setattr("sys.argv", [str(SCRIPT), str(spectrum), *[str(truth)] * with_truth])
    runpy.run_path(str(SCRIPT), run_name="__main__")
    header, _, *lines = (line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines())
    table = {(region, method): dict(zip(header[2:], cells, strict=True)) for region, method, *cells in lines}
    assert len(table) == 12
    assert int(table["all", "Autopiquer"][column]) == expected
