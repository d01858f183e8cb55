"""A real scheduler with two worker processes, on loopback."""

import os
import re
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import pytest

from openms_peakplugins import PeakPluginsWarning, make_class, process_file, process_files
from openms_peakplugins.formats import store
from openms_peakplugins.parallel import cluster
from tests import toys
from tests.toys import ToyFilter, ToyPicker

pytestmark = pytest.mark.xdist_group("cluster")


@pytest.fixture(autouse=True)
def in_a_folder_that_the_workers_do_not_share(client, tmp_path, monkeypatch):
    client.wait_for_workers(2)
    monkeypatch.chdir(tmp_path)
    Path("local").mkdir()
    Path("spread").mkdir()


def content(path):
    """OpenMS orders meta values by when a process first met their names, so workers may write them in another order."""
    data = path.read_bytes()
    if path.suffix not in (".mzML", ".featureXML"):
        return data
    lines = [line for line in data.splitlines() if b"<fileChecksum>" not in line]
    return [sorted(run) if is_meta else list(run) for is_meta, run in groupby(lines, lambda line: b"serParam " in line)]


def assert_same_files(count):
    local, spread = ({p.name: content(p) for p in Path(name).glob("[!.]*")} for name in ("local", "spread"))
    assert len(local) == count
    assert spread == local


def process_twice(algorithm, source, client, spread_algorithm=None, **outputs):
    for folder, each, where in (("local", algorithm, None), ("spread", spread_algorithm or algorithm, client)):
        paths = {kind: Path(folder, name) for kind, name in outputs.items()}
        process_file(each, source, **paths, client=where, test=True)


@pytest.mark.parametrize("kind", ["mzML", "imzML"])
def test_ranges_give_the_local_result(kind, client):
    store(f"in.{kind}", toys.image(20) if kind == "imzML" else toys.mixed_run(10))
    outputs = {"out": f"a.{kind}", "out_features": "a.featureXML", "out_tsv": "a.tsv"}
    process_twice(ToyPicker(threshold=505, common_only=True), f"in.{kind}", client, **outputs)
    process_twice(ToyFilter(floor=3), f"in.{kind}", client, out="filtered.mzML")
    assert_same_files(5 if kind == "imzML" else 4)


def test_worker_killed_midway(client, tmp_path):
    def detect(signal, settings):
        (tmp_path / f"worker-{os.getpid()}").touch()
        if signal.intensity.max() == 911 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os._exit(1)
        return toys.detect(signal, settings)

    toys.stored("in.mzML", toys.mixed_run(20))
    mortal = make_class("ToyPicker", replace(toys.TOY, detect=detect))()
    process_twice(ToyPicker(), "in.mzML", client, mortal, out="a.mzML", out_tsv="a.tsv")
    assert_same_files(2)
    assert Path("killed").exists()
    assert len(list(Path().glob("worker-*"))) >= 2
    assert not Path(f"worker-{os.getpid()}").exists()


def test_files_through_the_tool(client, capsys):
    for scans, name in enumerate("abc", 1):
        toys.stored(f"{name}.mzML", toys.mixed_run(scans))
    Path("bad.mzML").write_bytes(b"%PDF")
    flags = ["-in", "*.mzML", "-out_types", "mzML", "featureXML", "-test", "-algorithm:threshold", "600"]
    assert toys.picker_tool([*flags, "-out_dir", "local"]) == 3
    assert toys.picker_tool([*flags, "-out_dir", "spread", "-scheduler", client.scheduler.address]) == 3
    assert_same_files(6)
    assert capsys.readouterr().err.count("bad.mzML: is not mzML") == 2


def test_worker_killed_in_a_batch_leaves_no_litter(client, tmp_path):
    def detect(signal, settings):
        if signal.intensity.max() == 902 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os._exit(1)
        return toys.detect(signal, settings)

    inputs = [toys.stored(f"{scans}.mzML", toys.mixed_run(scans)) for scans in (1, 2, 3)]
    process_files(ToyPicker(), inputs, "local", test=True)
    process_files(
        make_class("ToyPicker", replace(toys.TOY, detect=detect))(), inputs, "spread", client=client, test=True
    )
    assert_same_files(3)
    assert Path("killed").exists()
    assert {path.name for path in Path("spread").glob(".*")} == {".peakplugins"}


def test_a_file_that_kills_every_worker_fails_alone(client, monkeypatch):
    from distributed import KilledWorker

    verdicts = iter([True, False])

    def awaited(self, future):
        """What Dask says after several deaths, which would take long."""
        result = future.result()
        if next(verdicts):
            raise KilledWorker("task", None, 3)
        return result

    monkeypatch.setattr(cluster.Cluster, "_awaited", awaited)
    inputs = [toys.stored(f"{name}.mzML", toys.mixed_run()) for name in "ab"]
    lost, done = process_files(ToyPicker(), inputs, "spread", client=client)
    assert (lost.error.exit_code, done.error) == (9, None)
    assert [path.name for path in Path("spread").glob("*.mzML")] == ["b.mzML"]


def test_workers_of_another_version_are_refused(client, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.1")
    with pytest.raises(cluster.ClusterError, match=r"this process 0\.0\.1"):
        process_file(ToyPicker(), toys.stored("in.mzML", toys.mixed_run()), "a.mzML", client=client)


def test_file_without_an_index_is_done_with_a_warning(client):
    store("in.mzML.gz", toys.mixed_run())
    with pytest.warns(PeakPluginsWarning, match="no index"):
        process_twice(ToyPicker(), "in.mzML.gz", client, out="a.mzML")
    assert_same_files(1)


def test_error_on_a_worker_is_the_local_one(client, capsys):
    toys.stored("in.mzML", toys.mixed_run())
    flags = ["-in", "in.mzML", "-out", "spread/a.mzML", "-algorithm:ms_levels", "2"]
    assert toys.picker_tool([*flags, "-scheduler", client.scheduler.address]) == toys.picker_tool(flags) == 8
    spread, local = re.findall(r"(?<![A-Za-z])Error: in\.mzML.*", capsys.readouterr().err)  # Dask logs too
    assert spread == local
    assert not list(Path("spread").iterdir())


def test_scheduler_that_does_not_answer(capsys, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert toys.picker_tool(["-in", "a.mzML", "-out", "b.mzML", "-scheduler", address]) == 9
    assert capsys.readouterr().err.startswith(f"Error: {address}: no Dask scheduler answered")


def test_a_run_says_that_it_waits_for_workers_and_goes_on_when_one_comes(start_cluster, caplog, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_LOOKS", 0.05)
    toys.stored("in.mzML", toys.mixed_run())
    with start_cluster(0) as waiting, ThreadPoolExecutor(1) as pool:
        run = pool.submit(process_file, ToyPicker(), "in.mzML", "a.mzML", client=waiting)
        deadline = time.monotonic() + 30
        while "Waiting for workers" not in caplog.text and time.monotonic() < deadline:
            time.sleep(0.05)
        waiting.cluster.scale(1)
        assert run.result().processed == 2
    assert caplog.text.count("Waiting for workers") == 1
