"""A process that has imported the solver, and forks a fresh solving process in milliseconds.

`multiprocessing`'s own cannot serve: a Dask worker may be a daemon, which may have no children,
and it imports the user's script again. `sandbox` is the other end of this one.
"""

import gc
import importlib
import os
import signal
import sys
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle

_PRELOADED = ("sheetwave.study", "sheetwave.sweep.solving", "sheetwave.optics.block")


def serve(control: Connection) -> None:
    """Answer None with a new child's id, and an id with that child's exit code."""
    # Ctrl-C reaches the whole process group, but it is the driver that decides what ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    children: set[int] = set()
    try:
        failure = _preload()
        gc.freeze()  # a child's collector would touch, and so copy, all that it inherits
        control.send(failure)
        while not failure:
            child = control.recv()
            if child is None:
                child = _fork(control, recv_handle(control))
                children.add(child)
                control.send(child)
            else:
                children.remove(child)
                control.send(_end(child))
    except (EOFError, OSError):
        pass  # the worker is gone
    finally:
        for child in children:
            _end(child)


def _preload() -> str | None:
    try:
        for module in _PRELOADED:
            importlib.import_module(module)
    except Exception:
        return traceback.format_exc()
    return None


def _fork(control: Connection, handle: int) -> int:
    if child := os.fork():
        os.close(handle)
        return child
    try:
        control.close()
        os.set_inheritable(handle, False)
        _answer_calls(Connection(handle))
    finally:
        os._exit(1)


def _answer_calls(channel: Connection) -> None:
    from sheetwave.sweep.solving import describe_exception

    while True:
        function, arguments = channel.recv()
        try:
            answer = (True, function(*arguments))
        except BaseException as error:  # a user's material may well call sys.exit
            answer = (False, describe_exception(error))
        with suppress(OSError, ValueError):
            sys.stdout.flush()
        channel.send(answer)


def _end(child: int) -> int:
    os.kill(child, signal.SIGKILL)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
    os._exit(0)
