"""How one file is built, as far as its project tells."""

from __future__ import annotations

import os
from itertools import islice
from typing import NamedTuple

from oasis_engine.frontend.cache import Seen
from oasis_engine.frontend.options import NO_BUILD, Build
from oasis_engine.project.commands import command_of
from oasis_engine.project.database import DatabaseError, ancestors, database_above, database_at
from oasis_engine.project.flags import meaning_of

NO_DATABASE = "none"
_ROOTS = (".git", ".hg", ".svn")
_MOST_LEVELS = 5


class Lookup(NamedTuple):
    """`lender` is the file whose entry served, if that is another. `trouble` is why a database did not."""

    build: Build = NO_BUILD
    database: str | None = None
    lender: str | None = None
    caveats: tuple[str, ...] = ()
    trouble: str | None = None


def look_up(path: str | None, chosen: str | None, seen: Seen) -> Lookup:
    """Raises `DatabaseError` if the database that the user has `chosen` cannot be used."""
    if chosen == NO_DATABASE or not (path or chosen):
        return Lookup()
    path, trouble = path or os.path.abspath("-"), None
    try:
        database = database_at(os.path.abspath(chosen), seen) if chosen else database_above(path, seen)
    except DatabaseError as error:
        if chosen:
            raise
        database, trouble = None, f"{error.path}: {error}; the file is read without its flags"
    own = database and database.own(path)
    if not database or not (entry := own or database.nearest(path)):
        return Lookup(Build(include_paths=_include_folders(path, seen)), trouble=trouble)
    command = command_of(entry.command, entry.folder, seen)
    is_foreign = not database.lists_files or not entry.file.endswith(".c")
    build, caveats = meaning_of(command, entry.folder, is_foreign)
    return Lookup(build, database.path, None if own else entry.path, caveats)


def _include_folders(path: str, seen: Seen) -> tuple[str, ...]:
    """Each `include` on the way up, as far as the root of the repository. A home or `/usr` is no project."""
    found = []
    for folder in islice(ancestors(path), _MOST_LEVELS):
        if folder in (os.path.expanduser("~"), os.path.dirname(folder), "/usr", "/usr/local"):
            break
        if seen.is_folder(include := os.path.join(folder, "include")):
            found.append(include)
        if any(os.path.exists(os.path.join(folder, name)) for name in _ROOTS):
            break
    return tuple(found)
