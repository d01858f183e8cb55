import multiprocessing
import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from openms_peakplugins import IncompatibleDataError
from openms_peakplugins.methods import registry
from openms_peakplugins.parallel import pool, worker
from openms_peakplugins.parallel.processes import Workers, allow_workers
from tests.support import known_spectrum

NAME = "PeakPickerLMS"
METHOD = registry.picker(NAME)
SETTINGS = METHOD.settings().updated({"signal_to_noise": 7})
KNOWN = known_spectrum([1020.0, 1070.0], [500.0, 900.0])


@pytest.fixture
def children():
    """The processes that have started since."""
    before = set(multiprocessing.active_children())
    return lambda: list(set(multiprocessing.active_children()) - before)


@pytest.fixture
def ran_here(monkeypatch, children):
    """Makes a call on a thread of a pool, checks its result, and tells whether it ran in this process."""
    workers, calls, run = Workers(patience=0), [], worker.run_without_curves
    monkeypatch.setattr(worker, "run_without_curves", lambda *arguments: calls.append(1) or run(*arguments))

    def call(intensity=KNOWN.intensity, method=METHOD, allowed=2):
        calls.clear()
        with ThreadPoolExecutor(1, initializer=allow_workers, initargs=(allowed,)) as pool:
            peaks = pool.submit(workers.run, NAME, method, KNOWN.mz, intensity, SETTINGS).result()
        np.testing.assert_equal(peaks.columns(), METHOD.run(KNOWN.mz, KNOWN.intensity, SETTINGS).columns())
        return bool(calls)

    yield call
    workers.stop()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_workers_take_over_pass_errors_on_and_lose_nothing_when_they_die(ran_here, children):
    assert ran_here()
    wait_until(lambda: not ran_here())
    assert len(children()) == 2
    with pytest.raises(IncompatibleDataError, match="equally long"):
        ran_here(intensity=KNOWN.intensity[:-1])
    children()[0].terminate()
    wait_until(ran_here)
    assert ran_here()
    assert children() == []


@pytest.mark.parametrize("whose", [{"method": replace(METHOD)}, {"allowed": 0}], ids=["method", "threads"])
def test_other_peoples_methods_and_threads_start_no_process(ran_here, children, whose):
    assert ran_here(**whose)
    assert children() == []


def test_workers_end_when_idle_and_come_back_when_needed(ran_here, children, monkeypatch):
    monkeypatch.setattr(pool, "_IDLE_SECONDS", 0.5)
    wait_until(lambda: not ran_here())
    wait_until(lambda: not children())
    assert not ran_here()


def test_a_daemon_which_may_have_no_children_stays_on_threads(ran_here, children, monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert ran_here()
    assert ran_here()
    assert children() == []


# It has no `__main__` guard, and picks until it is stopped.
ENDLESS_TOOL = """
import itertools, multiprocessing, signal, sys
from openms_peakplugins.execution import files
from openms_peakplugins.parallel import processes, threads
from openms_peakplugins.topp import scripts
from tests.parallel.test_processes import KNOWN, METHOD, NAME, SETTINGS

def process_file(*arguments, **keywords):
    calls = itertools.repeat((NAME, METHOD, KNOWN.mz, KNOWN.intensity, SETTINGS))
    results = threads.map_in_order(processes.WORKERS.run, calls, 2)
    next(result for result in results if len(multiprocessing.active_children()) == 2)
    print(*(child.pid for child in multiprocessing.active_children()), flush=True)
    for result in results:
        pass

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
print("script runs", flush=True)
files.process_file, threads.thread_count = process_file, lambda count: 2
sys.exit(scripts.peakplugins(NAME, "-in", "a.mzML", "-out", "b.mzML"))
"""


def blocks_ctrl_c(process_id):
    mask = re.search(r"SigBlk:\s*(\w+)", Path(f"/proc/{process_id}/status").read_text())[1]
    return bool(int(mask, 16) >> (signal.SIGINT - 1) & 1)


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals to a process group")
@pytest.mark.parametrize("is_killed", [False, True], ids=["ctrl-c", "kill"])
def test_workers_end_with_their_parent(tmp_path, is_killed):
    (tmp_path / "script.py").write_text(ENDLESS_TOOL)
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "script.py"], cwd=tmp_path, env=environment, process_group=0, **pipes
    ) as run:
        assert run.stdout.readline() == "script runs\n"
        workers = run.stdout.readline().split()
        are_deaf = [sys.platform != "linux" or blocks_ctrl_c(each) for each in workers]
        run.kill() if is_killed else os.killpg(run.pid, signal.SIGINT)
        try:
            printed, complaints = run.communicate(timeout=50)  # the pipes close only when the workers have gone
        except subprocess.TimeoutExpired:
            os.killpg(run.pid, signal.SIGKILL)
            raise
    assert are_deaf == [True, True]  # so it does not matter at which moment of their start the signal comes
    assert printed == ""
    assert is_killed or complaints == "Error: a.mzML: interrupted; no unfinished output was kept\n"
