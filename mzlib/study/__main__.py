"""Runs one job: `python -m mzlib.study CONFIG_FOLDER`, with its order as JSON on standard input."""

import json
import os
import signal
import sys
import time
import traceback
from contextlib import redirect_stdout, suppress
from functools import partial
from importlib import import_module
from pathlib import Path

from mzlib.errors import MzlibError
from mzlib.outputs.files.atomic import discard_drafts
from mzlib.outputs.files.logs import DONE, FAILED, append
from mzlib.study.order import Order, job_module


def stop(log: Path, *_: object) -> None:
    """End at once. An exception could be swallowed, or turned into another, by an import."""
    discard_drafts()
    append(log, "interrupted")
    os._exit(130)


def main() -> int:
    message = json.load(sys.stdin)
    module, log = message.pop("module"), Path(message.pop("log"))
    order = Order(**message, config_folder=Path(sys.argv[1]))
    subject = order.name or module
    with suppress(OSError):
        log.unlink()
    append(log, f"{time.strftime('%Y-%m-%d %H:%M:%S')} {module} {order.name}")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, partial(stop, log))
    try:
        with redirect_stdout(sys.stderr):
            import_module(job_module(module)).run(order)
    except MzlibError as error:
        problem = str(error)
    except MemoryError:
        problem = "it ran out of memory. Make the case smaller, or give its job more memory."
    except Exception as error:
        append(log, traceback.format_exc())
        problem = f"mzlib itself failed ({error!r}). Please report this with {log}."
    else:
        append(log, f"{DONE}{order.fingerprint} in {time.perf_counter() - order.started:.2f} s")
        return 0
    append(log, FAILED + problem)
    print(f"mzlib: {subject}: {problem}", file=sys.stderr)
    return 1


sys.exit(main())
