"""How any file is written."""

import errno
import fcntl
import os
import subprocess
import time
from pathlib import Path

import pytest

from engine import InputError
from mindetui.files import lock
from mindetui.files.atomic import write_text, writing
from mindetui.files.outputs import check_outputs
from tests.processes import wait_until

pytestmark = pytest.mark.usefixtures("folder")


@pytest.fixture(params=["real", "missing", "not between nodes"])
def any_flock(request, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    if request.param != "real":
        monkeypatch.setattr(fcntl, "flock", refuse if request.param == "missing" else lambda *_: 0)
    return request.param


def owner_with(pid):
    return f"{lock.this_owner().split('-')[0]}-{pid}"


def dead_pid():
    with subprocess.Popen(["true"]) as process:
        return process.pid


ELSEWHERE = "0000abcd-1"


def test_a_draft_goes_only_if_its_owner_is_known_to_be_gone(folder, any_flock):
    def draft(owner, age=0):
        path = folder / f".s.csv.{owner}.{age:08x}.part"
        path.touch()
        os.utime(path, (time.time() - age,) * 2)
        return path

    live = {draft(owner_with(os.getppid()), 10**6), draft(ELSEWHERE, 3600)}
    draft(owner_with(dead_pid()))
    draft(ELSEWHERE, 10**5)
    write_text(Path("s.csv"), "new")
    assert set(folder.iterdir()) == {folder / "s.csv", *live}


def test_a_lock_is_taken_over_only_from_the_dead(folder, any_flock, monkeypatch):
    path, marker = Path("c.json"), folder / ".c.json.lock"
    monkeypatch.setattr(lock, "_dead_owners", set())

    def is_free(owner):
        marker.write_text(f"run {owner}")
        try:
            lock.refuse_if_locked(path)
        except InputError:
            return False
        return not marker.exists()

    with monkeypatch.context() as patch:  # on another node, the owner touches it during the wait
        patch.setattr(time, "sleep", lambda _: os.utime(marker, (time.time() + 1,) * 2))
        assert not is_free(ELSEWHERE)
    monkeypatch.setattr(lock, "TOUCH_INTERVAL", 0.001)
    assert is_free(ELSEWHERE)
    assert is_free(owner_with(dead_pid()))
    assert is_free(lock.this_owner())
    assert is_free(owner_with(os.getppid())) == (any_flock != "missing")
    marker.unlink(missing_ok=True)
    with lock.locked(path, "run"):
        before = lock.last_touched(marker)
        wait_until(lambda: lock.last_touched(marker) != before)


@pytest.fixture
def ignoring_case(folder, monkeypatch):
    """Let the working folder ignore letter case, as on macOS and Windows."""
    for name in ("stat", "open", "unlink", "utime"):

        def folded(path, *more, call=getattr(os, name), **options):  # noqa: B008
            inside = isinstance(path, Path) and path.absolute().parent == folder
            return call(path.with_name(path.name.lower()) if inside else path, *more, **options)

        monkeypatch.setattr(os, name, folded)


def test_names_that_differ_in_case_clash_only_where_they_are_one_file(folder, request):
    Path("cells.csv").touch()
    clashes = [
        ({"--out": Path("Cells.CSV")}, [Path("cells.csv")]),
        ({"--out": Path("a.csv"), "--trace": Path("A.csv")}, []),
    ]
    for outputs, inputs in clashes:
        check_outputs(outputs, inputs=inputs)
    request.getfixturevalue("ignoring_case")
    for outputs, inputs in clashes:
        with pytest.raises(InputError, match="is also"):
            check_outputs(outputs, inputs=inputs)
    assert [path.name for path in folder.iterdir()] == ["cells.csv"]


@pytest.mark.parametrize(
    "command", ["params", "map", "predict", "dwell", "run --headless", "sweep --vary k_off=1,2"]
)
def test_no_command_replaces_its_parameter_file(cli, command):
    Path("p.json").write_text('{"k_cap": 0.2}')
    assert "is also an input" in cli(f"{command} --params p.json --out ./p.json", code=2).err


def test_replacing_keeps_the_group():
    others = {4242} if os.geteuid() == 0 else set(os.getgroups()) - {os.getegid()}
    if not others:
        pytest.skip("needs a second group")
    path, group = Path("s.csv"), others.pop()
    path.touch()
    os.chown(path, -1, group)
    write_text(path, "new")
    assert path.stat().st_gid == group


def test_another_users_file_in_a_sticky_folder_is_refused_early(folder, monkeypatch):
    Path("s.csv").touch(0o666)
    stranger = os.geteuid() + 1
    monkeypatch.setattr(os, "geteuid", lambda: stranger)
    check_outputs({"--out": Path("s.csv")})
    folder.chmod(0o1777)
    check_outputs({"--out": Path("new.csv")})
    with pytest.raises(InputError, match="sticky"):
        check_outputs({"--out": Path("s.csv")})


def test_a_finished_file_that_cannot_take_its_place_is_kept(folder):
    def write():
        with writing(Path("s.csv")) as file:
            file.write(b"result")
            Path("s.csv").mkdir()

    with pytest.raises(OSError, match="is kept as"):
        write()
    assert [path.read_text() for path in folder.glob("kept-*-s.csv")] == ["result"]


@pytest.mark.parametrize("name", ["s[1].csv", "µ" * 120 + ".csv"])
def test_only_abandoned_drafts_are_removed(folder, any_flock, name):
    path, other = Path(name), folder / ".other.csv.0123abcd.part"
    with writing(path) as file:
        (draft,) = folder.iterdir()
        file.write(b"slow")
        write_text(path, "quick")
    assert path.read_text() == "slow"
    draft.touch()
    other.touch()
    write_text(path, "again")
    assert set(folder.iterdir()) == {folder / name, other}


def test_replacing_keeps_links_and_permissions():
    Path("real.csv").touch(0o600)
    Path("link.csv").symlink_to("real.csv")
    write_text(Path("link.csv"), "new")
    assert Path("link.csv").is_symlink()
    assert (Path("real.csv").read_text(), Path("real.csv").stat().st_mode & 0o777) == ("new", 0o600)


def test_a_named_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe.csv")
    reader = os.open("pipe.csv", os.O_RDONLY | os.O_NONBLOCK)
    with writing(Path("pipe.csv")) as file:
        file.write(b"through")
    assert os.read(reader, 10) == b"through"
    os.close(reader)
