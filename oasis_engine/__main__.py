"""`python -m oasis_engine` is the `oasis` command."""

from oasis_engine.cli import main

main()
