"""Each fault ends in one line with file and cause, its exit code, no partial output, and earlier outputs whole."""

import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pyopenms
import pytest

from openms_peakplugins import make_tool
from openms_peakplugins.formats import store
from tests import toys

OUTPUTS = {"-out": "old.mzML", "-out_features": "old.featureXML", "-out_tsv": "old.tsv"}
ROOT = Path(__file__).parents[2]


@pytest.fixture
def assert_fails(folder, capfd):
    for name in OUTPUTS.values():
        Path(name).write_bytes(b"earlier")

    def check(changes, code, message, tool=toys.picker_tool):
        before = {path: path.read_bytes() for path in folder.iterdir() if path.is_file()}
        flags = {"-in": "run.mzML", **OUTPUTS, "-log": "", **changes}
        capfd.readouterr()
        assert tool([word for pair in flags.items() for word in pair]) == code
        (line,) = capfd.readouterr().err.splitlines()
        assert message in line
        assert {path: path.read_bytes() for path in folder.iterdir() if path.is_file()} == before

    return check


def tool_that(act, at_height=901):
    """Does something in the second profile, when every output is under way."""

    def detect(signal, settings):
        if signal.intensity.max() == at_height:
            act()
        return toys.detect(signal, settings)

    return make_tool("Faulty", replace(toys.TOY, detect=detect))


@pytest.mark.parametrize(
    ("spoil", "code", "cause"),
    [
        (lambda content: b"", 4, "the file is empty"),
        (lambda content: content[: len(content) * 2 // 3], 3, "truncated"),
        (lambda content: b"%PDF-1.4", 3, "is not mzML: it holds a PDF"),
        (lambda content: b"</bin ary>".join(content.rsplit(b"</binary>", 3)), 3, "damaged"),
    ],
)
def test_bad_input(assert_fails, spoil, code, cause):
    Path("bad.mzML").write_bytes(spoil(Path("run.mzML").read_bytes()))
    assert_fails({"-in": "bad.mzML"}, code, "bad.mzML: ")
    assert_fails({"-in": "bad.mzML"}, code, cause)


def test_missing_input_whose_name_would_break_the_line(assert_fails):
    assert_fails({"-in": "gone\u2028é.mzML"}, 1, "gone\\u2028é.mzML: no such file")


def test_input_without_spectra(assert_fails):
    toys.stored("none.mzML", pyopenms.MSExperiment())
    assert_fails({"-in": "none.mzML"}, 11, "none.mzML: the file holds no spectra")


def test_missing_ibd(assert_fails):
    store("image.imzML", toys.image(2))
    Path("image.ibd").unlink()
    assert_fails({"-in": "image.imzML"}, 1, "image.ibd")


@pytest.mark.parametrize("flag", OUTPUTS)
def test_unwritable_output_is_found_before_the_work(assert_fails, flag):
    path = str(Path("nowhere", OUTPUTS[flag]))
    assert_fails({flag: path}, 5, f"{path}: cannot be written", tool_that(pytest.fail))


@pytest.mark.parametrize("threads", ["1", "2"])
def test_unforeseen_error(assert_fails, threads):
    message = "run.mzML: unexpected ZeroDivisionError in spectrum 'scan=3'"
    assert_fails({"-threads": threads}, 8, message, tool_that(lambda: 1 / 0))


def test_out_of_memory(assert_fails):
    assert_fails({}, 8, "run.mzML: out of memory", tool_that(lambda: bytearray(1 << 62)))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_interrupt(assert_fails, number):
    if signal.getsignal(number) == signal.SIG_IGN:
        pytest.skip("the signal is ignored, as in a background job")
    assert_fails({}, 128 + number, "run.mzML: interrupted", tool_that(lambda: signal.raise_signal(number)))


def test_interrupt_that_a_finaliser_swallows(assert_fails):
    class Deaf:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    def lose_it_and_work_on():
        Deaf()
        for _ in range(10**9):
            pass

    assert_fails({}, 143, "run.mzML: interrupted", tool_that(lose_it_and_work_on))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
@pytest.mark.parametrize("largest", [100, 5000])
def test_full_disk(assert_fails, largest):
    code = (
        f"import resource, sys; sys.path.insert(0, {str(ROOT)!r}); from tests.toys import picker_tool; "
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({largest}, {largest})); sys.exit(picker_tool())"
    )

    def on_a_full_disk(arguments):
        done = subprocess.run(
            [sys.executable, "-B", "-c", code, *arguments], capture_output=True, text=True, check=False
        )
        print(done.stderr, end="", file=sys.stderr)
        assert done.stderr.startswith("Error: old.")
        return done.returncode

    assert_fails({}, 5, "cannot be written: File too large", on_a_full_disk)
