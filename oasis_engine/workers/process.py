"""Starting, feeding and ending one worker process."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import sys
import threading
from typing import IO, Protocol

from oasis_engine.imports import trusted_path
from oasis_engine.workers import messages

# Unlike multiprocessing's, this start never runs the user's main module again.
_START = "import sys; sys.path[:] = sys.argv[1:]; from oasis_engine.workers.child import main; main()"


class _Process(Protocol):
    pid: int

    def kill(self) -> None: ...

    def wait(self) -> int: ...


class Worker:
    """Threads serve the pipes, since Windows cannot wait on one with a time limit."""

    def __init__(self, process: _Process, requests: IO[bytes], replies: IO[bytes], lifeline: int) -> None:
        self.pid = process.pid
        self.gone = False
        self._process, self._requests, self._replies, self._lifeline = process, requests, replies, lifeline
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._ending = threading.Lock()

    def listen(self) -> Worker:
        for serve in (self._write, self._read):
            threading.Thread(target=serve, name="oasis-pipe", daemon=True).start()
        return self

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def receive(self, seconds: float) -> object:
        """The next reply, or None if there is none in time. Raises EOFError if the process is gone."""
        try:
            reply = self._inbox.get(timeout=max(seconds, 0))
        except queue.Empty:
            return None
        if reply is EOFError:
            self._inbox.put(EOFError)
            raise EOFError
        return reply

    def wake(self) -> None:
        """Make `receive` return now."""
        self._inbox.put(None)

    def memory(self) -> int:
        """Resident bytes."""
        import psutil

        try:
            process = psutil.Process(self.pid)
            # In a virtual environment on Windows, the process is a launcher for the real one.
            family = [process, *process.children()] if sys.platform == "win32" else [process]
            return sum(int(member.memory_info().rss) for member in family)
        except psutil.Error:
            return 0

    def end(self) -> None:
        if not self._ending.acquire(blocking=False):
            return
        self.gone = True
        self._outbox.put(None)
        with contextlib.suppress(OSError):
            self._process.kill()
            self._process.wait()
        os.close(self._lifeline)

    def _write(self) -> None:
        with contextlib.suppress(OSError), self._requests:
            while (message := self._outbox.get()) is not None:
                messages.send(self._requests, message)

    def _read(self) -> None:
        try:
            with contextlib.suppress(OSError, EOFError), self._replies:
                while True:
                    self._inbox.put(messages.receive(self._replies))
        finally:
            self.gone = True
            self._inbox.put(EOFError)


def spawn(warm: messages.Warm) -> Worker:
    import subprocess

    held, lifeline = os.pipe()
    command = [sys.executable, "-P", "-c", _START, *trusted_path()]
    # It would count while the interpreter starts. What is trusted of it is in the command.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    pipe, errors = subprocess.PIPE, None if os.environ.get("OASIS_DEBUG") else subprocess.DEVNULL
    # In a group of its own, a worker does not get the terminal's Ctrl-C.
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
        flags |= subprocess.BELOW_NORMAL_PRIORITY_CLASS
        process = subprocess.Popen(
            command, 0, stdin=pipe, stdout=pipe, stderr=errors, env=environment, creationflags=flags
        )
    else:
        process = subprocess.Popen(
            command,
            0,
            stdin=pipe,
            stdout=pipe,
            stderr=errors,
            env=environment,
            pass_fds=[held],
            process_group=0,
        )
    _tie(held, process.pid)
    assert process.stdin and process.stdout
    worker = Worker(process, process.stdin, process.stdout, lifeline)
    worker.send(warm)
    return worker


def start_early(warm: messages.Warm) -> Worker:
    """A worker that loads while this process does. Forking saves the interpreter's start, but is
    safe only on Linux and before there are threads."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return spawn(warm)
    (held, lifeline), (inward, requests), (replies, outward) = os.pipe(), os.pipe(), os.pipe()
    pid = os.fork()
    if pid == 0:
        try:
            os.setpgid(0, 0)
            os.dup2(inward, 0)
            os.dup2(outward, 1)
            os.dup2(held, 3)
            if not os.environ.get("OASIS_DEBUG"):
                os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            for descriptor in map(int, os.listdir("/dev/fd")):
                if descriptor > 3:
                    with contextlib.suppress(OSError):
                        os.close(descriptor)
            from oasis_engine.workers.child import main

            main(warm)
        finally:
            os._exit(1)
    os.close(inward)
    os.close(outward)
    _tie(held, pid)
    return Worker(_Fork(pid), open(requests, "wb", 0), open(replies, "rb", 0), lifeline)


class _Fork:
    def __init__(self, pid: int) -> None:
        self.pid = pid

    def kill(self) -> None:
        os.kill(self.pid, signal.SIGKILL)

    def wait(self) -> int:
        return os.waitpid(self.pid, 0)[1]


def _tie(held: int, pid: int) -> None:
    """Have Linux kill the worker when our end of the pipe that it holds is closed, as by our death.

    Elsewhere it relies on seeing its requests end, for which it needs the interpreter's lock.
    """
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(held, fcntl.F_SETOWN, pid)
            fcntl.fcntl(held, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(held, fcntl.F_SETFL, os.O_ASYNC)
    os.close(held)
