import errno
import os
import subprocess
import sys

import pytest

from dbunderpin import InputError
from dbunderpin._outputs.atomic import check_outputs, replacing

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes")


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "results.csv"
    path.write_text("earlier")
    return path


def write_then_raise(path, error):
    with replacing(path) as file:
        file.write(b"half")
        raise error


def test_the_new_file_appears_only_at_the_end(earlier):
    with replacing(earlier) as file:
        file.write(b"later")
        file.flush()
        assert earlier.read_text() == "earlier"
    assert earlier.read_text() == "later"
    assert list(earlier.parent.iterdir()) == [earlier]


def test_ctrl_c_leaves_the_earlier_file_and_nothing_else(earlier):
    with pytest.raises(KeyboardInterrupt):
        write_then_raise(earlier, KeyboardInterrupt())
    assert earlier.read_text() == "earlier"
    assert list(earlier.parent.iterdir()) == [earlier]


def test_a_full_disk_is_explained(earlier):
    with pytest.raises(InputError, match=r"results\.csv: No space left.*unchanged"):
        write_then_raise(earlier, OSError(errno.ENOSPC, "No space left on device"))
    assert earlier.read_text() == "earlier"


def test_a_kill_leaves_the_earlier_file(earlier):
    script = (
        "import pathlib, sys; from dbunderpin._outputs.atomic import replacing\n"
        "with replacing(pathlib.Path(sys.argv[1])) as file:\n"
        "    file.write(b'half'); file.flush(); print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, earlier]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        assert writer.stdout.readline()
        writer.kill()
    assert earlier.read_text() == "earlier"


@posix_only
def test_a_link_and_a_private_mode_survive(earlier):
    earlier.chmod(0o600)
    link = earlier.with_name("link.csv")
    link.symlink_to(earlier)
    with replacing(link) as file:
        file.write(b"later")
    assert link.is_symlink()
    assert earlier.read_text() == "later"
    assert earlier.stat().st_mode & 0o777 == 0o600


@posix_only
@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_an_input_is_refused_under_any_name(earlier, link):
    alias = earlier.with_name("alias.csv")
    getattr(alias, link)(earlier)
    with pytest.raises(InputError, match="is also an input"):
        check_outputs([alias], inputs=[earlier])


def test_two_outputs_cannot_share_a_name(tmp_path):
    with pytest.raises(InputError, match="is also another output"):
        check_outputs([tmp_path / "a.csv", tmp_path / "." / "a.csv"])


def test_unwritable_paths_are_found_first(tmp_path):
    with pytest.raises(InputError, match="there is no folder"):
        check_outputs([tmp_path / "absent" / "results.csv"])
    with pytest.raises(InputError, match="is a folder"):
        check_outputs([tmp_path])
    with pytest.raises(InputError, match="Cannot write"):
        check_outputs([tmp_path / ("long" * 100)])


@posix_only
def test_a_pipe_is_never_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    with pytest.raises(InputError, match="not an ordinary file"):
        check_outputs([tmp_path / "pipe.csv"])


def test_checking_changes_nothing(earlier):
    check_outputs([earlier, earlier.with_name("report.html")])
    assert list(earlier.parent.iterdir()) == [earlier]
    assert earlier.read_text() == "earlier"
