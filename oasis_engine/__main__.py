"""`python -m oasis_engine` is the `oasis` command."""

from oasis_engine.imports import leave_current_folder

leave_current_folder()

from oasis_engine.cli import main  # noqa: E402

main()
