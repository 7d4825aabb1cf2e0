"""Carries out one order, in a process of its own: the log, the checks and the receipt."""

import os
import signal
import sys
import time
import traceback
from contextlib import redirect_stdout, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from mzlib.errors import MzlibError
from mzlib.outputs.files.atomic import before_replacing, discard_drafts
from mzlib.outputs.files.logs import DONE, FAILED, append
from mzlib.outputs.files.receipts import Receipt, receipt_beside, seal
from mzlib.study.order import Order, job_module
from mzlib.study.witness import Witness


def carry_out(message: dict[str, Any], config: Path) -> int:
    """Do what `Job.order` says, and give the exit status."""
    module, log, name = message["module"], Path(message["log"]), message["name"]
    with suppress(OSError):
        log.unlink()
    append(log, f"{time.strftime('%Y-%m-%d %H:%M:%S')} {module} {name}")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, partial(_stop, log))
    started = time.perf_counter()
    try:
        with redirect_stdout(sys.stderr):
            _run(message, config)
    except MzlibError as error:
        problem = str(error)
    except MemoryError:
        problem = "it ran out of memory. Make the case smaller, or give its job more memory."
    except Exception as error:
        append(log, traceback.format_exc())
        problem = f"mzlib itself failed ({error!r}). Please report this with {log}."
    else:
        append(log, f"{DONE}{message['fingerprint']} in {time.perf_counter() - started:.2f} s")
        return 0
    append(log, FAILED + problem)
    print(f"mzlib: {name or module}: {problem}", file=sys.stderr)
    return 1


def _run(message: dict[str, Any], config: Path) -> None:
    witness = Witness(config.parent)
    order = Order.of(message, config.parent, witness.files)
    witness.expect(message["files"], message["rests_on"])
    with before_replacing(witness.check):
        import_module(job_module(message["module"])).run(order)
    seals = {path: seal(Path(path)) for path in message["outputs"]}
    receipt = Receipt(order.fingerprint, os.path.relpath(config), message["inputs"], seals)
    receipt.write(receipt_beside(Path(message["log"])))


def _stop(log: Path, *_: object) -> None:
    """End at once. An exception could be swallowed, or turned into another, by an import."""
    discard_drafts()
    append(log, "interrupted")
    os._exit(130)
