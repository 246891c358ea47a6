"""The note of a session that was cut off, and the folder that holds it."""

import pwd
import shutil
import tempfile
from pathlib import Path

import pytest

from mindetui.files.last_session import NOTE, find_offer, note_cut_off, withdraw
from mindetui.system.folders import state_folder

SESSION = Path(__file__).parent / "released" / "session.json"


@pytest.fixture(params=["a home", "a home that is a file", "no home"], autouse=True)
def user(request, folder, monkeypatch):
    monkeypatch.delenv("XDG_STATE_HOME", raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("HOME", str(folder if request.param == "a home" else SESSION))
    if request.param == "no home":
        monkeypatch.delenv("HOME")
        monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    shutil.copy(SESSION, "first.json")
    shutil.copy(SESSION, "second.json")
    return request.param


def test_a_session_is_offered_from_any_folder_until_the_offer_is_withdrawn(folder, monkeypatch):
    assert find_offer() is None
    note_cut_off(Path("first.json"))
    monkeypatch.chdir("/")
    offer = find_offer()
    assert offer.path == folder / "first.json"
    assert f"{offer.saved.time:,.0f} s" in offer.text
    assert folder in state_folder().parents
    withdraw(offer)
    assert find_offer() is None
    assert offer.path.exists()


def test_withdrawing_an_old_offer_spares_a_newer_one():
    note_cut_off(Path("first.json"))
    old = find_offer()
    note_cut_off(Path("second.json"))
    withdraw(old)
    assert find_offer().path.name == "second.json"


def test_what_cannot_be_read_is_not_offered():
    note_cut_off(Path("first.json"))
    Path("first.json").write_text("{")
    assert find_offer() is None
    Path("first.json").unlink()
    assert find_offer() is None
    for content in (b"", b"[]", b"{}", b"\xff", b'{"path": 1, "time": 0}'):
        (state_folder() / NOTE).write_bytes(content)
        assert find_offer() is None


def test_a_temporary_folder_that_others_can_write_to_is_not_trusted(user):
    note_cut_off(Path("first.json"))
    state_folder().chmod(0o777)
    assert (find_offer() is None) == (user != "a home")
