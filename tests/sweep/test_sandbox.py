"""The sandbox, when its own processes die."""

import gc
import os
import signal
import sys

import psutil
import pytest

from sheetwave.sweep.workers.sandbox import Sandbox, SandboxLost


def test_a_killed_server_is_no_fault_of_the_call_and_leaves_nothing_to_crash_on(monkeypatch):
    unraisable = []
    sandbox = Sandbox(threads=1)
    child, _ = sandbox.call(os.getpid, seconds=30)
    server, _ = sandbox.call(os.getppid, seconds=30)
    os.kill(child, signal.SIGKILL)
    os.kill(server, signal.SIGKILL)
    psutil.Process(server).wait(30)

    gc.collect()
    monkeypatch.setattr(sys, "unraisablehook", unraisable.append)
    with pytest.raises(SandboxLost) as caught:
        sandbox.call(os.getpid, seconds=30)
    sandbox.close()
    # Dask keeps a task's exception in a reference cycle, as this does.
    caught.value.itself = caught.value
    del caught
    gc.collect()
    assert not unraisable


def test_dask_still_labels_this_process_by_the_attribute_that_we_set(monkeypatch):
    from distributed.comm.inproc import global_manager

    monkeypatch.setattr(global_manager, "_ip", "127.0.0.9")
    assert global_manager.ip == "127.0.0.9"
