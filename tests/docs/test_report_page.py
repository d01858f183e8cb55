import re
import sys

from tests.workflows.support import ROOT, run


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/report.md").read_text(encoding="utf-8"), re.DOTALL)
    assert "height" in run(sys.executable, "-c", code, cwd=tmp_path)
    assert (tmp_path / "peaks.png").stat().st_size > 10_000
