import multiprocessing
import os
import tempfile
from pathlib import Path

import pytest

from openms_peakplugins.parallel.helpers import Helpers
from tests.support import wait_for_helpers


def here(task):
    return task, "here"


def there(task):
    if task == 1:
        raise ValueError("only a helper fails at this")
    return task, "there"


def dies(task):
    os._exit(1)


@pytest.fixture(autouse=True)
def leaves_nothing(monkeypatch, tmp_path):
    wait_for_helpers(monkeypatch)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    before = set(multiprocessing.active_children())
    yield
    assert set(multiprocessing.active_children()) <= before
    assert list(Path(tmp_path).iterdir()) == []


def results_of(here, there, count=40):
    with Helpers(2, ["json"]) as helpers:
        return list(helpers.map_in_order(here, there, range(count)))


def test_results_keep_their_order_and_a_failed_task_is_done_again():
    tasks, places = zip(*results_of(here, there), strict=True)
    assert tasks == tuple(range(40))
    assert places[:3] == ("there", "here", "there")


def test_nothing_is_lost_if_helpers_die():
    assert results_of(here, dies) == [(task, "here") for task in range(40)]


def test_a_daemon_which_may_have_no_children_works_alone(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert results_of(here, there, 3) == [(task, "here") for task in range(3)]


def test_the_fault_of_the_earliest_task_is_raised():
    def fails(task):
        raise ValueError(f"task {task}")

    with pytest.raises(ValueError, match=r"task 1$"):
        results_of(fails, there)
