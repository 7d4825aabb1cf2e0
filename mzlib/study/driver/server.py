"""Hands local jobs to workers, forked from a process that has their libraries imported.

Importing takes a small job many times as long as its work. `client.py` is what a rule calls.
"""

import gc
import os
import signal
import socket
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection, Pipe, wait
from multiprocessing.reduction import send_handle
from typing import Any, NoReturn

from mzlib.study.order import job_module

address = ""
"""Where the server of this process listens, if it has one."""

NUMBERS = ("mzlib.study.driver.worker", *map(job_module, ("full_order", "kernel", "assembly")))
PICTURES = (job_module("case_figures"), "matplotlib.backends.backend_pdf", job_module("report"))


@contextmanager
def serving(likely: Iterable[str]) -> Iterator[None]:
    """Run a server meanwhile. It imports the `likely` modules until the first job comes."""
    global address
    name = f"mzlib-{os.urandom(12).hex()}"
    try:
        listener = socket.socket(socket.AF_UNIX)
        listener.bind(f"\0{name}")
        listener.listen(socket.SOMAXCONN)
        lifeline, held = Pipe(duplex=False)
        process = os.fork()
    except OSError:
        process = None
    if process is None:
        yield
        return
    if not process:
        try:
            held.close()
            _Server(listener, lifeline).serve(list(likely))
        finally:
            os._exit(0)
    listener.close()
    lifeline.close()
    address = name
    try:
        yield
    finally:
        address = ""
        held.close()
        os.kill(process, signal.SIGTERM)
        os.waitpid(process, 0)


class _Server:
    def __init__(self, listener: socket.socket, lifeline: Any) -> None:
        self._listener, self._lifeline = listener, lifeline
        self._idle: list[Connection] = []
        self._workers: list[Connection] = []
        self._wanted: list[str] = []
        """What retired workers went on to import. Their successors will need it too."""

    def serve(self, likely: list[str]) -> None:
        """Until the run ends, even by `kill -9`, which closes the lifeline."""
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, self._end)
        gc.disable()
        while True:
            ready = wait([self._lifeline, self._listener, *self._workers], 0 if likely else None)
            if self._lifeline in ready:
                self._end()
            for worker in [worker for worker in self._workers if worker in ready]:
                self._hear(worker)
            if self._listener in ready:
                likely.clear()
                with self._listener.accept()[0] as client, suppress(OSError, EOFError):
                    self._hand_on(client)
            elif likely:
                _import([likely.pop(0)])

    def _hear(self, worker: Connection) -> None:
        """A worker says None when it is free, or else what it imported, as it retires."""
        try:
            news = worker.recv()
        except (OSError, EOFError):
            news = []
        if news is None:
            self._idle.append(worker)
            return
        self._wanted += news
        self._workers.remove(worker)
        self._idle = [other for other in self._idle if other is not worker]
        worker.close()
        _reap(os.WNOHANG)

    def _hand_on(self, client: socket.socket) -> None:
        peer = client.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
        if struct.unpack("iII", peer)[1] == os.geteuid():
            send_handle(self._idle.pop() if self._idle else self._new(client), client.fileno(), 0)

    def _new(self, client: socket.socket) -> Connection:
        _import([NUMBERS[0], *self._wanted])
        self._wanted.clear()
        ours, theirs = Pipe()
        # A collection in the worker would otherwise copy every page that it shares.
        gc.freeze()
        if not os.fork():
            try:
                inherited: list[Any] = [
                    client,
                    ours,
                    self._listener,
                    self._lifeline,
                    *self._workers,
                ]
                for connection in inherited:
                    connection.close()
                import_module(NUMBERS[0]).work(theirs)
            finally:
                os._exit(1)
        theirs.close()
        self._workers.append(ours)
        return ours

    def _end(self, *_: object) -> NoReturn:
        """No job outlives a run that ends in order, and the run's CPU time includes its jobs."""
        # The lifeline and the signal both lead here, and a second close would raise.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        self._listener.close()
        for worker in self._workers:
            worker.close()
        _reap(0)
        os._exit(0)


def _import(modules: list[str]) -> None:
    for module in modules:
        # The job tries again, and reports it.
        with suppress(Exception):
            import_module(module)


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass
