"""`oasis-lsp`: the language server, on standard input and output."""

from __future__ import annotations

import gc
import os
import sys

from oasis_engine.imports import leave_current_folder


def main() -> None:
    leave_current_folder()
    import argparse
    import logging
    import signal
    from importlib.metadata import version

    release = version("oasis-invariants")
    parser = argparse.ArgumentParser(
        prog="oasis-lsp",
        description="The OASIS language server for C, .loop and SyGuS-Inv files. An editor starts it, "
        "and speaks LSP to it on standard input and output.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {release}")
    parser.add_argument("--stdio", action="store_true", help="the default, and the only transport")
    parser.add_argument("--clientProcessId", help=argparse.SUPPRESS)
    parser.parse_args()
    logging.basicConfig(level=logging.ERROR, format="%(levelname)s %(name)s: %(message)s")
    sys.set_int_max_str_digits(0)
    # pygls waits for its reading thread before it exits, and that thread waits for input. So die at
    # once, as on SIGTERM: workers follow their parent.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_serve(release))


def _serve(release: str) -> int:
    # Late, so that `--version` does not wait for pygls.
    from . import commands, requests, server

    # A stray print, of ours or of a child process, must not break the stream of messages.
    messages = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    running = server.Server(release)
    for module in (server, requests, commands):
        module.register(running)
    # The session's threads build reports in this process, and a hover must not queue behind them.
    sys.setswitchinterval(0.001)
    gc.freeze()
    gc.set_threshold(50_000, 10, 10)
    try:
        running.start_io(stdout=messages)
    finally:
        running.release()
    return 0 if running.protocol.was_shut_down else 1
