import sys

import pytest

from openms_peakplugins.openms import progress


@pytest.mark.parametrize(
    ("patience", "shown", "is_terminal", "is_seen"),
    [(-1, True, True, True), (-1, True, False, False), (-1, False, True, False), (1e6, True, True, False)],
)
def test_a_progress_bar_is_for_long_work_on_a_terminal(patience, shown, is_terminal, is_seen, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", patience)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    assert list(progress.with_progress(range(5), 5, "spectra", shown)) == list(range(5))
    assert ("1/5" in capsys.readouterr().err) == is_seen
