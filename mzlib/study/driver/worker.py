"""Carries out the server's jobs, one after another, for as long as none can affect the next."""

import atexit
import gc
import io
import json
import marshal
import os
import resource
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from pathlib import Path
from typing import NoReturn

from mzlib.inputs.readers.watching import has_run_user_code
from mzlib.study.running import carry_out

# A worker that has grown beyond this retires, so that the system gets its memory back.
_MOST_KILOBYTES = 600_000
# Importing these starts no thread and reads nothing of the user's.
_SHAREABLE = {"mzlib", "numpy", "scipy", "numba", "pandas", "xarray", "h5py", "tqdm"}
_BUFFERED = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)


def work(server: Connection) -> NoReturn:
    inherited = set(sys.modules)
    # Drawing makes many objects and little garbage.
    gc.set_threshold(50_000)
    gc.enable()
    with suppress(EOFError, OSError):
        while True:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            with socket.socket(fileno=recv_handle(server)) as client:
                status = _serve(client)
                peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
                retires = bool(status) or has_run_user_code() or peak > _MOST_KILOBYTES
                if retires:
                    _finish()
                new = (name for name in list(sys.modules) if name not in inherited)
                shared = [name for name in new if name.partition(".")[0] in _SHAREABLE]
                # Before the client ends, so that the job which waited for it finds this worker.
                server.send(shared if retires else None)
                client.send(bytes([status]))
            if retires:
                break
    os._exit(0)


def _serve(client: socket.socket) -> int:
    with client.makefile("rb") as stream:
        order, config, folder, environment = marshal.load(stream)
    try:
        os.chdir(folder)
        os.environ.update(environment)
        with _ending_with(client):
            return carry_out(json.loads(order), Path(config))
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        sys.stderr.flush()


@contextmanager
def _ending_with(client: socket.socket) -> Iterator[None]:
    """Snakemake stops a job by ending its client."""
    done, job = threading.Event(), threading.get_ident()

    def watch() -> None:
        with suppress(OSError):
            client.recv(1)
        if not done.is_set():
            signal.pthread_kill(job, signal.SIGTERM)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        client.shutdown(socket.SHUT_RD)
        watcher.join()


def _finish() -> None:
    """Finish what the user's code left open, but skip Python's slow teardown."""
    atexit._run_exitfuncs()
    files = (each for each in gc.get_objects() if issubclass(type(each), _BUFFERED))
    for file in (sys.stdout, *files):
        with suppress(OSError, ValueError):
            file.flush()
