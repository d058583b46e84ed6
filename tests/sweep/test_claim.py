"""One driver a store, also when the first is frozen on another host and wakes later."""

import json
import os
from contextlib import ExitStack

import pytest

from sheetwave.errors import InputError, SweepStopped
from sheetwave.store import claim as claims

ELSEWHERE = {"host": "node7", "machine": "another", "pid": 1, "started": 0.0, "job": None}


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(claims, "HEARTBEAT_SECONDS", 0.02)
    monkeypatch.setattr(claims, "SILENCE_SECONDS", 0.2)
    return tmp_path / "film.zarr"


@pytest.fixture
def frozen(store, monkeypatch):
    """A claim whose heart does not beat, and the call with which its driver ends."""
    monkeypatch.setattr(os, "utime", lambda path: None)
    monkeypatch.setattr(claims, "write_together", lambda files, durable=True: None)
    with ExitStack() as driver:
        claim = driver.enter_context(claims.claiming(store, print))
        (claim.folder / "holder.json").write_text(json.dumps(ELSEWHERE))
        yield claim, driver.close


def assert_lost(claim):
    with pytest.raises(SweepStopped, match="taken the store over"):
        claim.check()


def test_a_claim_from_another_host_holds_as_long_as_its_heart_beats(store, monkeypatch):
    monkeypatch.setattr(claims, "SILENCE_SECONDS", 30.0)
    with claims.claiming(store, print) as first:
        (first.folder / "holder.json").write_text(json.dumps(ELSEWHERE))
        with pytest.raises(InputError, match="node7"), claims.claiming(store, print):
            pass
        first.check()


def test_a_frozen_driver_loses_its_claim_even_if_the_folder_stays(store, frozen):
    first, _ = frozen
    with claims.claiming(store, print) as second:
        # As a write during its removal leaves it, or a file that is open on NFS.
        first.folder.mkdir(exist_ok=True)
        second.check()
        assert_lost(first)
    assert_lost(first)
    with claims.claiming(store, print) as third:
        third.check()
    assert not claims.work_folder(store).exists()


def test_a_frozen_driver_leaves_a_later_claim_of_its_number_alone(store, frozen):
    first, end_first = frozen
    with claims.claiming(store, print):
        pass
    with claims.claiming(store, print) as later:
        assert later.folder == first.folder
        assert_lost(first)
        end_first()
        later.check()
