import multiprocessing
import os
import re
import signal
import subprocess
import sys
from itertools import count, repeat
from pathlib import Path

import pytest

from openms_peakplugins.parallel import processes
from openms_peakplugins.parallel.ordered import map_in_order
from openms_peakplugins.parallel.processes import Processes

HERE = os.getpid()


@pytest.fixture(autouse=True)
def two_cores_and_no_worker_left(monkeypatch):
    monkeypatch.setattr(processes, "thread_count", lambda threads: 2)
    before = set(multiprocessing.active_children())
    yield
    assert set(multiprocessing.active_children()) <= before


@pytest.mark.parametrize(("tasks", "done_here"), [(4, 4), (10, 2)])
def test_workers_start_once_the_rest_promises_to_take_long(tasks, done_here, monkeypatch):
    monkeypatch.setattr(processes, "perf_counter", count().__next__)  # each task takes a second
    where = list(map_in_order(os.getpid, repeat((), tasks), Processes(2, tasks)))
    assert [each == HERE for each in where] == [True] * done_here + [False] * (tasks - done_here)


def test_an_error_is_raised_in_its_turn():
    results = map_in_order(int, zip(["1", "2", "three", "four"]), Processes(2))
    assert [next(results), next(results)] == [1, 2]
    with pytest.raises(ValueError, match="three"):
        next(results)


def test_nothing_is_lost_when_a_worker_dies():
    def square(number, home=HERE):
        return os._exit(1) if number == 3 and os.getpid() != home else number**2

    assert list(map_in_order(square, zip(range(30)), Processes(2))) == [number**2 for number in range(30)]


def test_a_daemon_which_may_have_no_children_does_the_work_itself(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert set(map_in_order(os.getpid, repeat((), 20), Processes(2))) == {HERE}


# It has no `__main__` guard, and works until it is stopped.
ENDLESS_TOOL = """
import itertools, multiprocessing, signal, sys, time
from openms_peakplugins.execution import files
from openms_peakplugins.parallel import ordered, processes
from openms_peakplugins.topp import scripts

def process_file(*arguments, **keywords):
    seconds = itertools.chain([0], itertools.repeat(1000))
    for _ in ordered.map_in_order(time.sleep, zip(seconds), processes.Processes(2)):
        print(*(child.pid for child in multiprocessing.active_children()), flush=True)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
print("script runs", flush=True)
files.process_file, processes.thread_count = process_file, lambda count: 2
sys.exit(scripts.peakplugins("PeakPickerLMS", "-in", "a.mzML", "-out", "b.mzML"))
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
