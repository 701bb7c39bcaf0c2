"""The `oasis` command. Nothing else prints."""

from __future__ import annotations

import contextlib
import os
import sys
from typing import NoReturn

from oasis_engine.imports import leave_current_folder

_INTERRUPTED, _PIPE_CLOSED, _FAILED = 130, 141, 2


def main() -> NoReturn:
    leave_current_folder()
    try:
        status = _run()
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = _INTERRUPTED
    except BrokenPipeError:
        status = _PIPE_CLOSED
    except OSError as error:
        status = _fail(error.strerror or str(error))
    except Exception as error:
        if os.environ.get("OASIS_DEBUG"):
            raise
        # Python's own exit code would say that a check is violated.
        status = _fail(f"internal error ({error!a}); set OASIS_DEBUG=1 to see where")
    # All is written and the workers are gone: tearing the interpreter down would only take time.
    os._exit(status)


def _run() -> int:
    from oasis_engine.cli.arguments import parse
    from oasis_engine.cli.terminal import prepare_streams

    prepare_streams()
    sys.set_int_max_str_digits(0)
    try:
        arguments = parse(sys.argv[1:])
    except SystemExit as end:
        return int(end.code or 0)

    from oasis_engine.workers.messages import Warm
    from oasis_engine.workers.process import start_early

    # The worker loads the solver while this process loads the rest.
    started = [] if arguments.command == "lower" else [start_early(Warm(engine=True))]

    from oasis_engine.api.session import Session
    from oasis_engine.cli.commands import run

    with Session(arguments.jobs, remember=False, started=started) as session:
        return run(session, arguments)


def _fail(cause: str) -> int:
    with contextlib.suppress(OSError):
        print(f"oasis: error: {cause}", file=sys.stderr, flush=True)
    return _FAILED
