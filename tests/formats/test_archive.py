import gc
import io
import shutil
import tarfile
import tempfile
import zipfile

import pytest

from openms_peakplugins import errors
from openms_peakplugins.execution.study.inputs import open_runs
from openms_peakplugins.formats import ReadOptions, load, open_source, store
from openms_peakplugins.formats.common import limits
from openms_peakplugins.openms.study.samples import Sample, named_after_files
from tests.formats.bruker.plates import spot
from tests.formats.support import image, names_in, points_of, refused, run

TABLE = b"1.5 2\n2.5 4\n"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """The temporary folder, which must be empty in the end."""
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    gc.collect()
    assert names_in(folder) == []


def packed(path, entries):
    """An entry's content is bytes, or else the type and target of a link in a tar file."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in entries.items():
                archive.writestr(name, content)
        return path
    with tarfile.open(path, "w") as archive:
        for name, content in entries.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, bytes):
                entry.size = len(content)
            else:
                (entry.type, entry.linkname), content = content, b""
            archive.addfile(entry, io.BytesIO(content))
    return path


INPUTS = {
    "plate": lambda folder: [spot(folder), spot(folder, shot=2), spot(folder, "A2")] and folder,
    "exports": lambda folder: [(folder / name).write_bytes(TABLE) for name in ("A10.txt", "A2.csv")] and folder,
    "run": lambda folder: store(folder / "a.mzML.gz", run()) or folder / "a.mzML.gz",
    "image": lambda folder: store(folder / "a.imzML", image()) or folder / "a.imzML",
}


@pytest.mark.parametrize("form", ["zip", "tar", "gztar", "bztar", "xztar"])
@pytest.mark.parametrize("content", INPUTS)
def test_an_archive_gives_what_its_content_gives(tmp_path, form, content):
    (folder := tmp_path / "data").mkdir()
    expected = load(INPUTS[content](folder))
    loaded = load(shutil.make_archive(tmp_path / "packed", form, tmp_path, "data"))
    assert points_of(loaded) == points_of(expected)
    assert [(s.getNativeID(), s.getName()) for s in loaded] == [(s.getNativeID(), s.getName()) for s in expected]
    assert loaded.getNrChromatograms() == expected.getNrChromatograms()


def test_several_files_as_windows_and_macos_pack_them(tmp_path):
    store(tmp_path / "a.mzML", run(1))
    content = (tmp_path / "a.mzML").read_bytes()
    entries = {"x\\A1.mzML": content, "y/A1.mzML": content, "__MACOSX/y/A1.mzML": b"?", "README.txt": b"Hello"}
    with pytest.warns(errors.PeakPluginsWarning, match=r"a\.zip: .*README"):
        loaded = load(packed(tmp_path / "a.zip", entries))
    assert [each.getNativeID() for each in loaded] == ["file=x/A1.mzML scan=1", "file=y/A1.mzML scan=1"]


def test_files_are_named_by_their_place_in_the_archive(tmp_path):
    source = open_source(packed(tmp_path / "a.zip", {"A1.txt": TABLE, "A2.txt": b"words"}))
    assert next(source.spectra()).getSourceFile().getPathToFile() == (tmp_path / "a.zip").as_uri()
    with refused(errors.InputCorruptError, "a.zip", r"a\.zip.A2\.txt: holds no table"):
        source.load()


@pytest.mark.parametrize("suffix", [".zip", ".tar"])
@pytest.mark.parametrize("name", ["../out.txt", "a/../../out.txt", "..\\out.txt", "{}/out.txt", "a/C:out.txt"])
def test_no_entry_leaves_the_temporary_folder(tmp_path, suffix, name):
    with refused(errors.InputCorruptError, f"a{suffix}", "points outside"):
        load(packed(tmp_path / f"a{suffix}", {name.format(tmp_path): TABLE}))
    assert list(tmp_path.rglob("*out.txt")) == []


def test_links_are_never_made(tmp_path):
    (tmp_path / "mine.txt").write_bytes(TABLE)
    entries = {
        "up": (tarfile.SYMTYPE, str(tmp_path)),
        "up/A1.txt": TABLE,
        "up/A2.txt": (tarfile.LNKTYPE, "up/A1.txt"),
        "up/A3.txt": (tarfile.LNKTYPE, str(tmp_path / "mine.txt")),
    }
    with pytest.warns(errors.PeakPluginsWarning, match="left out links.*'up', 'up/A3.txt'"):
        assert [each.getName() for each in load(packed(tmp_path / "a.tar", entries))] == ["A1", "A2"]
    assert names_in(tmp_path) == ["a.tar", "mine.txt", "scratch"]


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_ARCHIVE_ENTRIES", 1), ("MAX_ARCHIVE_BYTES", 99), ("SMALL_ARCHIVE_BYTES", 0)]
)
def test_limits(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with refused(errors.IncompatibleDataError, "a.zip", "exceeds the limit"):
        load(packed(tmp_path / "a.zip", {"A1.txt": TABLE, "zeros": bytes(10**6)}))


@pytest.mark.parametrize(("suffix", "size"), [(".zip", 100), (".tar", 520), (".tar", 1024)])
def test_truncated(tmp_path, suffix, size):
    path = packed(tmp_path / f"a{suffix}", {"A1.txt": TABLE, "A2.txt": TABLE})
    path.write_bytes(path.read_bytes()[:size])
    with refused(errors.InputCorruptError, path, "truncated"):
        load(path)


def test_without_spectra(tmp_path):
    with refused(errors.InputEmptyError, "a.zip", "holds no"):
        load(packed(tmp_path / "a.zip", {"notes.md": b"Hello"}))


@pytest.mark.parametrize("spectra", [1, 2])
def test_a_zipped_plate_keeps_its_folders(tmp_path, spectra):
    for place in ("ill/p1/a", "ill/p1/b", "well/p2/a"):
        (tmp_path / "plate" / place).parent.mkdir(parents=True, exist_ok=True)
        store(tmp_path / "plate" / f"{place}.mzML", run(spectra))

    def samples_in(path):
        runs = open_runs(path, ReadOptions(), False, search=True)
        found = [Sample.of(each.name, 0, spectrum, each.location) for each in runs for spectrum in each.spectra()]
        return [(sample.name, sample.specimen, sample.group) for sample in named_after_files(found)]

    zipped = samples_in(shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "plate"))
    assert zipped == samples_in(tmp_path / "plate")
    assert zipped[-1][1:] == ("well/p2", "well")


@pytest.mark.parametrize("suffix", [".zip", ".tar"])
@pytest.mark.parametrize("second", ["x\\A1.txt", "x/A1.txt/A2.txt"])
def test_two_entries_with_one_name(tmp_path, suffix, second):
    with refused(errors.InputCorruptError, f"a{suffix}", "two entries named"):
        load(packed(tmp_path / f"a{suffix}", {"x/A1.txt": TABLE, second: TABLE * 2}))


def test_folders_too_deep(tmp_path):
    with refused(errors.IncompatibleDataError, "a.zip", "limit of 100 folder levels"):
        load(packed(tmp_path / "a.zip", {"x/" * 1500 + "A1.txt": TABLE}))
    (tmp_path / ("x/" * 102)).mkdir(parents=True)
    with refused(errors.IncompatibleDataError, tmp_path / "x", "more than 100 folder levels"):
        load(tmp_path / "x")
