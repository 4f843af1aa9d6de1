import errno

import pytest

from garage_fleet.model.errors import InputError
from garage_fleet.model.files.storage import replacing, write_text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text("old")

    def fill_the_disk():
        with replacing(path) as draft:
            draft.write_text("ne")
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(InputError, match=r"plan\.json: cannot write it: No space left"):
        fill_the_disk()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_writing_goes_through_a_link_and_keeps_the_file_s_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_text(link, "new")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)
