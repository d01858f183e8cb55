import os
from pathlib import Path

import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats.common.atomic import Outputs
from tests.formats.support import disk_with_room_for, names_in, refused


def test_files_appear_together_at_the_end(tmp_path):
    (tmp_path / "a").write_text("earlier")
    with Outputs() as outputs:
        outputs.check(tmp_path / "a")
        outputs.write_text(tmp_path / "a", "new a")
        outputs.write_text(tmp_path / "b", "new b")
        assert (tmp_path / "a").read_text() == "earlier"
        assert not (tmp_path / "b").exists()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "new a", "b": "new b"}


def test_interrupt_changes_nothing(tmp_path):
    (tmp_path / "a").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), Outputs() as outputs:
        outputs.write_text(tmp_path / "a", "new")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "earlier"}


def test_a_failed_rename_undoes_the_others(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("earlier")
    replace = Path.replace

    def refuse_c(source, target):
        if target.name == "c":
            raise PermissionError(13, "open in another program")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse_c)
    with refused(errors.CannotWriteError, "c", "another program"), Outputs() as outputs:
        for name in "abcd":
            outputs.write_text(tmp_path / name, "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "earlier"}


def test_a_failed_file_is_not_published_when_the_group_goes_on(tmp_path):
    with Outputs() as outputs:
        with refused(errors.CannotWriteError, "big", "too large"), disk_with_room_for(10_000):
            outputs.write_text(tmp_path / "big", "x" * 20_000)
        outputs.write_text(tmp_path / "small", "x")
    assert names_in(tmp_path) == ["small"]


@pytest.mark.parametrize(("name", "cause"), [("no/a", "does not exist"), ("folder", "is a folder"), ("x" * 300, "")])
def test_unwritable(tmp_path, name, cause):
    (tmp_path / "folder").mkdir()
    with refused(errors.CannotWriteError, name, f"cannot be written.*{cause}"), Outputs() as outputs:
        outputs.stage(tmp_path / name)
    assert names_in(tmp_path) == ["folder"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_special_file_is_never_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with refused(errors.CannotWriteError, "pipe", "not a regular file"):
        Outputs().stage(tmp_path / "pipe")


def test_an_input_is_protected_under_any_name(tmp_path):
    (tmp_path / "in").write_text("data")
    (tmp_path / "link").hardlink_to(tmp_path / "in")
    (tmp_path / "sub").mkdir()
    for name in ("in", "link", "sub/../in"):
        with refused(errors.ParameterError, name, "overwrite an input"):
            Outputs([tmp_path / "in"]).stage(tmp_path / name)


def test_two_outputs_of_one_name(tmp_path):
    with refused(errors.ParameterError, "a", "two outputs"), Outputs() as outputs:
        outputs.stage(tmp_path / "a")
        outputs.stage(str(tmp_path / "a"))


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and modes")
def test_links_and_permissions_are_kept(tmp_path):
    (tmp_path / "real").touch(mode=0o600)
    (tmp_path / "link").symlink_to("real")
    with Outputs() as outputs:
        outputs.write_text(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600
