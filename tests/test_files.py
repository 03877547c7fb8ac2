"""An output that cannot be saved is refused before the work."""

import os

import pytest

from exactctm import InputError
from exactctm.io.files import require_writable, write_atomically


@pytest.fixture
def locked(tmp_path, monkeypatch):
    """A read-only folder with a writable file. Permissions do not bind root, so they are imitated."""
    folder = tmp_path.resolve() / "locked"
    folder.mkdir()
    (folder / "proof.json").write_text("old")
    monkeypatch.setattr(os, "access", lambda path, mode: os.fspath(path) != str(folder))
    return folder


@pytest.mark.parametrize("name", ["proof.json", "new.json"])
def test_a_read_only_folder_is_refused_at_once(locked, name):
    with pytest.raises(InputError, match=r"permission denied in the folder .*locked"):
        require_writable(locked / name)


def test_a_link_is_judged_by_the_folder_that_it_leads_to(locked, tmp_path):
    (tmp_path / "into.json").symlink_to(locked / "proof.json")
    with pytest.raises(InputError, match="permission denied in the folder"):
        require_writable(tmp_path / "into.json")
    (locked / "out.json").symlink_to(tmp_path / "real.json")
    write_atomically(locked / "out.json", "new")
    assert (tmp_path / "real.json").read_text() == "new"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_needs_no_writable_folder(locked):
    os.mkfifo(locked / "pipe")
    reader = os.open(locked / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(locked / "pipe", "through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)
