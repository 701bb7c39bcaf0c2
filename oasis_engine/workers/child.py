"""The worker process: it serves requests from its standard input until that ends."""

from __future__ import annotations

import contextlib
import gc
import os
import queue
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import IO, NoReturn

from oasis_engine.libraries import Lacking, lacking
from oasis_engine.workers import messages
from oasis_engine.workers.messages import Done, Request, Stop, Warm

_NICENESS = 3
_IDLE_SECONDS = 1.5
_LINGER_SECONDS = 0.3

Inbox = queue.SimpleQueue[tuple[Request | Warm, threading.Event]]


def main(warm: Warm | None = None) -> NoReturn:
    requests, replies = _take_pipes()
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.nice(_NICENESS)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # CP-SAT loads numpy, which starts a thread for each core.
    sys.set_int_max_str_digits(0)
    gc.set_threshold(20_000, 10, 10)
    inbox = Inbox()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    if warm:
        inbox.put((warm, threading.Event()))
    _serve(inbox, partial(messages.send, replies))


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes out of the way of solvers that read or print."""
    requests, replies = os.dup(0), os.dup(1)
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(null, 1)
    return open(requests, "rb", 0), open(replies, "wb", 0)


def _listen(requests: IO[bytes], inbox: Inbox) -> None:
    stop = threading.Event()
    try:
        while True:
            message = messages.receive(requests)
            if isinstance(message, Stop):
                stop.set()
            elif isinstance(message, Request | Warm):
                stop = threading.Event()
                inbox.put((message, stop))
    finally:
        os._exit(0)


def _serve(inbox: Inbox, reply: Callable[[object], None]) -> NoReturn:
    from oasis_engine.workers.service import Service, load_learner, warm_up

    service, wants_learner = Service(), False
    while True:
        try:
            request, stop = inbox.get(timeout=_IDLE_SECONDS if wants_learner else None)
        except queue.Empty:
            # In a thread, so that a request that comes meanwhile need not wait for it.
            threading.Thread(target=load_learner, daemon=True).start()
            wants_learner = False
            continue
        if isinstance(request, Warm):
            wants_learner = request.learner
            with contextlib.suppress(Exception):  # The first request that needs it reports the fault.
                warm_up(request, inbox.empty)
            continue
        before = threading.enumerate()
        try:
            service.answer(request, stop, reply)
            done = Done()
        except MemoryError:
            done = Done("a worker process ran out of memory", spent=True)
        except Lacking as error:
            done = Done(str(error))
        except Exception as error:
            done = Done(_describe(error))
        reply(done._replace(spent=done.spent or _lingering(before), lacking=lacking()))


def _lingering(before: list[threading.Thread]) -> bool:
    """Is a solver's thread, started for the last request, still at work?"""
    started = [thread for thread in threading.enumerate() if thread not in before]
    for thread in started:
        with contextlib.suppress(RuntimeError):  # A thread that native code started cannot be joined.
            thread.join(_LINGER_SECONDS)
            if thread.is_alive():
                return True
    return False


def _describe(error: Exception) -> str:
    import traceback

    traceback.print_exception(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{os.path.basename(frame.filename)}:{frame.lineno}"
    return f"internal error in oasis ({type(error).__name__} at {place}: {str(error)[:200]})"
