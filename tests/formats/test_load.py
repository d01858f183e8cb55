import gzip
import os
import subprocess
import sys
import warnings

import numpy as np
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load, open_source, store
from openms_peakplugins.formats.common.kinds import kind_by_name
from tests.formats.support import points_of, refused, run
from tests.support import shared

NAMES = ["a.mzML", "a.mzML.gz", "a.mzXML", "a.imzML", "a.txt", "a.CSV", "a.mzData", "a.jdx", "a.ascii", "a.msd"]


def test_what_help_needs_does_not_import_pyopenms():
    modules = ", ".join(
        f"openms_peakplugins.formats.{name}" for name in ("common.options", "common.atomic", "table", "kinds")
    )
    check = f"import sys, {modules}; sys.exit('pyopenms' in sys.modules or 'numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


@pytest.mark.parametrize("name", [*NAMES, "fid", "folder"])
def test_missing(tmp_path, name):
    with refused(errors.InputNotFoundError, name, "no such file"):
        load(tmp_path / name)


@pytest.mark.parametrize("content", [b"", b"\xef\xbb\xbf \r\n", gzip.compress(b"")], ids=["nothing", "blank", "gzip"])
@pytest.mark.parametrize("name", NAMES)
def test_empty(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with refused(errors.InputEmptyError, name, "empty"):
        load(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.mzML", b'<?xml version="1.0"?><featureMap/>', "not mzML: it holds XML with the root element <featureMap>"),
        ("a.mzML", b"1 2\n3 4\n", "not mzML: it holds plain text"),
        ("a.mzML", b"<mzXML></mzXML>", "not mzML: it holds mzXML"),
        ("a.mzXML", b"<!-- x --><mzML></mzML>", "not mzXML: it holds mzML"),
        ("a.imzML", b"<mzML></mzML>", "not imzML: it holds mzML"),
        ("a.txt", b"<mzML></mzML>", "not text: it holds mzML"),
        ("a.csv", b"PK\x03\x04....", "Excel workbook"),
        ("a.dat", bytes(range(256)), "binary data"),
        ("a.mzML", b'<?xml version="1.0"?><mz', "truncated"),
        ("a.mzML.gz", b"\x1f\x8b" + bytes(100), "gzip data are damaged"),
    ],
)
def test_wrong_kind(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with refused(errors.InputCorruptError, name, cause):
        load(tmp_path / name)


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() == 0, reason="needs a user whom permissions bind")
def test_unreadable(tmp_path):
    (tmp_path / "a.txt").touch(mode=0)
    with refused(errors.InputNotReadableError, "a.txt", "Permission denied"):
        load(tmp_path / "a.txt")


def test_unknown_extension_needs_the_format_unless_the_content_tells(tmp_path):
    (tmp_path / "a.asc").write_text("1.5 2\n2.5 4\n")
    with refused(errors.ParameterError, "a.asc", "-read:format"):
        load(tmp_path / "a.asc")
    assert points_of(load(tmp_path / "a.asc", format="text")) == [[[1.5, 2.5], [2, 4]]]
    store(tmp_path / "a.mzML", run())
    assert load((tmp_path / "a.mzML").rename(tmp_path / "a.unknown")).size() == 5


@pytest.mark.parametrize("options", [{"mz_colum": 1}, {"encoding": "klingon"}, {"encoding": "hex"}, {"decimal": ";"}])
def test_bad_options(options):
    with pytest.raises(errors.ParameterError, match=next(iter(options))):
        load("a.txt", **options)


def test_folder_of_text_exports_in_natural_order(tmp_path):
    for name, first in (("A10.TXT", 3), ("A2.csv", 2), ("a1 Größe.xy", 1), (".hidden.txt", 9), ("notes.md", 9)):
        (tmp_path / name).write_text(f"{first}.5,10\n20.5,30\n")
    loaded = load(str(tmp_path))
    assert [(each.getName(), each[0].getMZ()) for each in loaded] == [("a1 Größe", 1.5), ("A2", 2.5), ("A10", 3.5)]
    assert [each.getName() for each in open_source(tmp_path).spectra(1, 2)] == ["A2"]
    store(tmp_path / "結果 ü.mzML", loaded)
    again = load(tmp_path / "結果 ü.mzML")
    assert [(each.getName(), each.getNativeID()) for each in again] == [(s.getName(), s.getNativeID()) for s in loaded]
    with pytest.warns(errors.PeakPluginsWarning, match="only the text exports"):
        load(tmp_path)


def test_folder_faults(tmp_path):
    with refused(errors.InputEmptyError, tmp_path, "no Bruker fid and no text export"):
        load(tmp_path)
    (tmp_path / "good.txt").write_text("1 2\n3 4\n")
    (tmp_path / "bad.txt").write_text("just words\n")
    with refused(errors.InputCorruptError, "bad.txt", "no table"):
        load(tmp_path)


def test_an_empty_export_does_not_stop_a_folder(tmp_path):
    (tmp_path / "A1.txt").write_text("1 2\n3 4\n")
    (tmp_path / "A2.txt").touch()
    with pytest.warns(errors.PeakPluginsWarning, match="empty: A2.txt"):
        assert [each.getName() for each in load(tmp_path)] == ["A1"]


def test_every_public_file_loads_or_is_refused_with_its_cause():
    causes = {}
    for path in filter(kind_by_name, shared("spectra").rglob("*")):
        if path.is_dir():
            continue
        try:
            with warnings.catch_warnings(action="ignore", category=errors.PeakPluginsWarning):
                loaded = load(path)
        except errors.PeakPluginsError as error:
            causes[path.name] = str(error)
            continue
        assert loaded.size() > 0
        assert all(np.all(np.diff(each.get_peaks()[0]) >= 0) for each in loaded)
        assert path.name == "emptyScan.mzML" or loaded.getSize() > 50
    assert causes.keys() == {"true_peaks.txt", "PST10_iR532_Probe_100_3000msx7.txt"}
    assert "4 'Raman Shift'" in causes["PST10_iR532_Probe_100_3000msx7.txt"]
