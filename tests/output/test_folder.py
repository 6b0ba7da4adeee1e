import os
import shutil
import signal
from pathlib import Path

import pytest

from heatcases import InputError
from heatcases.output.files import manifest
from heatcases.output.files.folder import Folder

CLAIMS = ["a.txt", "b.txt", "steps/*.txt"]


def contents(root):
    files = [path for path in root.rglob("*") if path.is_file() and path.name != manifest.NAME]
    return {path.relative_to(root).as_posix(): path.read_text() for path in files}


def fill(root, files, error=None, keep=False):
    with Folder(root, CLAIMS) as folder:
        for name, text in files.items():
            folder.write(name, text.encode())
        if keep:
            folder.keep("a.txt", "the steps")
        if error:
            raise error


@pytest.fixture
def earlier(tmp_path):
    fill(tmp_path, {"a.txt": "old a", "steps/1.txt": "old 1"})
    (tmp_path / "notes.txt").write_text("mine")
    return contents(tmp_path)


def test_stale_files_go_and_the_users_stay(tmp_path, earlier):
    fill(tmp_path, {"b.txt": "new"})
    assert {path.name for path in tmp_path.iterdir()} == {"b.txt", "notes.txt", manifest.NAME}


@pytest.mark.parametrize("name", ["a.txt", "b.txt", "steps/1.txt", "steps/2.txt", manifest.NAME])
def test_a_new_or_edited_file_is_refused_before_the_work(tmp_path, earlier, name):
    (tmp_path / name).write_text("yours")  # as long as ours was
    before = contents(tmp_path)
    with pytest.raises(InputError, match="is in the way"), Folder(tmp_path, CLAIMS):
        pytest.fail("the work started")
    assert contents(tmp_path) == before


def test_an_edited_file_is_not_removed_as_stale(tmp_path, earlier):
    (tmp_path / "a.txt").write_text("edited")
    with Folder(tmp_path, ["b.txt"]) as folder:
        folder.write("b.txt", b"new")
    assert contents(tmp_path) == {"a.txt": "edited", "b.txt": "new", "notes.txt": "mine"}


def test_a_file_that_appears_during_the_work_is_spared(tmp_path, earlier):
    with pytest.raises(InputError, match="b.txt"), Folder(tmp_path, CLAIMS) as folder:
        folder.write("b.txt", b"new")
        (tmp_path / "b.txt").write_text("yours")
    assert contents(tmp_path) == earlier | {"b.txt": "yours"}


def test_a_copied_folder_is_still_ours(tmp_path):
    fill(tmp_path / "one", {"a.txt": "x" * 2**21})
    shutil.copytree(tmp_path / "one", tmp_path / "two", copy_function=shutil.copy)
    fill(tmp_path / "two", {"a.txt": "new"})
    assert contents(tmp_path / "two") == {"a.txt": "new"}


def test_nothing_is_touched_through_a_link(tmp_path):
    fill(tmp_path / "out", {"steps/1.txt": "old"})
    (tmp_path / "out/steps").rename(tmp_path / "archive")
    (tmp_path / "out/steps").symlink_to(tmp_path / "archive")
    with pytest.raises(InputError, match="is in the way"):
        fill(tmp_path / "out", {"steps/1.txt": "new"})
    with Folder(tmp_path / "out", ["a.txt"]):
        pass
    assert contents(tmp_path / "archive") == {"1.txt": "old"}


def test_a_failure_leaves_the_earlier_results_and_no_litter(tmp_path, earlier):
    for root in (tmp_path, tmp_path / "new/deeper"):
        with pytest.raises(KeyboardInterrupt):
            fill(root, {"a.txt": "new", "steps/1.txt": "new"}, KeyboardInterrupt())
    assert contents(tmp_path) == earlier
    assert {path.name for path in tmp_path.iterdir()} == {"a.txt", "steps", "notes.txt", manifest.NAME}


def test_kept_files_last_until_a_run_succeeds(tmp_path, earlier):
    with pytest.raises(KeyboardInterrupt) as caught:
        fill(tmp_path, {"a.txt": "half", "b.txt": "half"}, KeyboardInterrupt(), keep=True)
    assert caught.value.__notes__ == [f"the steps are in {tmp_path / 'incomplete-1/a.txt'}"]
    with pytest.raises(ValueError):
        fill(tmp_path, {}, ValueError())
    assert contents(tmp_path) == earlier | {"incomplete-1/a.txt": "half", "incomplete-1/b.txt": "half"}
    (tmp_path / "incomplete-1/b.txt").write_text("edited")
    fill(tmp_path, {"a.txt": "new"})
    assert contents(tmp_path) == {"a.txt": "new", "notes.txt": "mine", "incomplete-1/b.txt": "edited"}


@pytest.mark.parametrize("failing", range(4))
def test_a_failed_move_is_undone(tmp_path, earlier, monkeypatch, failing):
    rename, calls = Path.rename, iter(range(99))

    def in_use(source, target):
        if next(calls) == failing:
            raise PermissionError("another program has it open")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", in_use)
    with pytest.raises(PermissionError):
        fill(tmp_path, {"a.txt": "new", "b.txt": "new"})
    assert contents(tmp_path) == earlier
    assert not list(tmp_path.glob("incomplete*"))
    fill(tmp_path, {"a.txt": "new"})
    assert contents(tmp_path) == {"a.txt": "new", "notes.txt": "mine"}


def test_ctrl_c_waits_for_the_swap(tmp_path, earlier, monkeypatch):
    rename = Path.rename
    monkeypatch.setattr(Path, "rename", lambda *paths: (signal.raise_signal(signal.SIGINT), rename(*paths)))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        fill(tmp_path, {"a.txt": "new", "b.txt": "new"})
    signal.signal(signal.SIGINT, handler)
    assert contents(tmp_path) == {"a.txt": "new", "b.txt": "new", "notes.txt": "mine"}


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot lock a folder")
def test_two_runs_do_not_share_a_folder(tmp_path):
    with Folder(tmp_path, CLAIMS), pytest.raises(InputError, match="another run"):
        fill(tmp_path, {})
