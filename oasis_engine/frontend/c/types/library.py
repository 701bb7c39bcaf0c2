"""The contracts of the C library, from `library.h`. Each is parsed when a file first uses its function.

A contract applies only where the declaration is the library's: a system header has it, or the C standard
reserves its name and the file declares it with the standard's type, or not at all.
"""

from __future__ import annotations

import os
import re
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.syntax.item import parse_declaration
from oasis_engine.frontend.c.types import ctype
from oasis_engine.frontend.c.types import tree as typed
from oasis_engine.frontend.c.types.attributes import traits
from oasis_engine.frontend.c.types.context import Context, File
from oasis_engine.frontend.c.types.declarations import clauses
from oasis_engine.frontend.c.types.entities import Routine, Variable
from oasis_engine.frontend.c.types.typenames import function_type, parameters

STATE = Variable("__state", ctype.Unknown("the library's own state"), "global")
"""Stands in an `assigns` for all that only the library can name: streams, the heap's books, `errno`."""

ALLOCATORS = frozenset(["malloc", "calloc", "realloc", "free"])
HOOKS = ALLOCATORS | frozenset(
    "puts putchar fputs fputc fgetc fwrite putch _write _read _sbrk __io_putchar __io_getchar".split()
)
"""The library may call the program's own, if it has them. `HOOKED` is then among the file's words."""
HOOKED = "a hook"
LENDING = frozenset(
    [
        HOOKED,
        *"fmemopen open_memstream open_wmemstream fopencookie funopen setbuf setvbuf setbuffer".split(),
    ]
)
"""After one of these, the library may write to the program's own variables."""
FEEDING = frozenset([HOOKED, *"ungetc tmpfile fmemopen fopencookie funopen".split()])
"""After one of these, what a stream gives may be the program's choice, and so no input."""
SEEDING = frozenset("srand srandom srand48 seed48 lcong48 initstate setstate".split())
"""After one of these, random numbers may be the program's choice."""
OPENERS = frozenset(["fopen", "fdopen", "popen", "tmpfile"])
STANDARD_STREAMS = frozenset("stdin stdout stderr __stdinp __stdoutp __stderrp".split())
CLOSING_ALL = "fcloseall"
WRITING = "a file that is written"
"""It is among the file's words if the file may open one, and so may read back what it chose itself."""
SENDING = frozenset(["fwrite", "write", "pwrite", "send"])
"""A pointer among the bytes that one of these is given may be read back."""
DIVIDING = frozenset(["div", "ldiv", "lldiv", "imaxdiv"])
KNOWN_TO_COMPILERS = re.compile(
    r"(str|stp|mem|wcs|isw|tow)[a-z]+|ffsl{0,2}|r?index|bcmp|bcopy|alloca"
    r"|c?(a?(sin|cos|tan)h?|exp(2|10|m1)?|log(2|10|1p|b)?|pow|sqrt|abs|arg|real|imag|proj)[fl]?"
    r"|(atan2|cbrt|ceil|conj|copysign|erfc?|f(abs|dim|loor|ma|max|min|mod|rexp)|hypot|ilogb|ldexp|[lt]gamma|modf"
    r"|l{0,2}(rint|round)|nan|nearbyint|next(after|toward)|remainder|remquo|scalbl?n|trunc)[fl]?"
)
"""If one of these is not declared, compilers give it the library's type and not `int`."""

_STREAM = re.compile(r"_+(IO_FILE|s?FILE(64)?|file|iobuf)")
_OWN = ("input", "into")
_PARAGRAPH = re.compile(r"^// (ISO|POSIX)\b.*$|((?:^[^/\n].*\n|^/\*@.*\n)+)", re.MULTILINE)


class _Entry(NamedTuple):
    is_reserved: bool
    contract: str
    prototype: str


@cache
def _entries() -> dict[str, _Entry]:
    """A paragraph is a contract, and then one prototype a line."""
    with open(os.path.join(os.path.dirname(__file__), "library.h"), encoding="utf-8") as header:
        text = header.read()
    entries, is_reserved = {}, True
    for part in _PARAGRAPH.finditer(text):
        if part[1]:
            is_reserved = part[1] == "ISO"
            continue
        contract, end, prototypes = part[2].rpartition("*/")
        for line in prototypes.strip().splitlines():
            result, _, rest = line.partition("{")
            names, closed, signature = rest.partition("}")
            plain = re.search(r"(\w+)\(", line)
            for name in names.split() if closed else [plain[1]] if plain else []:
                entries[name] = _Entry(
                    is_reserved, contract + end, result + name + signature if closed else line
                )
    return entries


@cache
def _declaration(name: str) -> tree.Declaration:
    return parse_declaration(f"{_entries()[name].contract} {_entries()[name].prototype}")


def is_reserved(name: str) -> bool:
    """Whether a function of that name may be the library's, however the file declares it."""
    return name in _entries() and _entries()[name].is_reserved


def streams(routine: Routine, call: typed.Call) -> list[int]:
    """Which arguments are a `FILE *` that the library is to use."""
    types = routine.type.parameters[: len(call.arguments)] if routine.library and not routine.defined else ()
    return [position for position, type in enumerate(types) if is_stream(type)]


def is_stream(type: ctype.Type) -> bool:
    target = type.target if isinstance(type, ctype.Pointer) else None
    return isinstance(target, ctype.Record) and bool(_STREAM.fullmatch(target.tag or ""))


def named(c: Context, name: str) -> Routine | None:
    """The library's function of a name that the file does not declare."""
    own = name if name in _entries() else name.removeprefix("__builtin_")
    entry = _entries().get(own)
    # To expect a second return of a function that has none is harmless.
    applies = entry and (entry.is_reserved or own != name or "returns_twice" in entry.prototype)
    return _model(c, own) if applies else None


def modelled(c: Context, routine: Routine) -> Routine:
    """The routine with the library's contract, if it is the library's and has none of the user's."""
    file, entry = c.file, _entries().get(routine.name)
    if routine not in file.library:
        file.library[routine] = None
        own = routine.defined or routine.static or routine.doubt or routine in file.contracts
        if entry and not own and (routine.library or entry.is_reserved):
            model = _model(c, routine.name)
            if _agree(routine.type, model.type) and (routine.library or _is_faithful(routine.type, model)):
                type = routine.type if routine.type.prototype else model.type
                file.library[routine] = made = replace(
                    model, type=type, noreturn=model.noreturn or routine.noreturn
                )
                file.contracts |= {made: file.contracts[model]} if model in file.contracts else {}
    return file.library[routine] or routine


def _agree(declared: ctype.Function, standard: ctype.Function) -> bool:
    """Whether calls pass the same values. The width of an integer is left to the declaration."""
    if not declared.prototype:
        return type(declared.result) is type(standard.result) and _holds(declared.result, standard.result)
    pairs = zip(
        (declared.result, *declared.parameters), (standard.result, *standard.parameters), strict=False
    )
    return (len(declared.parameters), declared.variadic) == (
        len(standard.parameters),
        standard.variadic,
    ) and all(type(one) is type(other) or isinstance(one, ctype.Unknown) for one, other in pairs)


def _is_faithful(declared: ctype.Function, model: Routine) -> bool:
    """Whether a declaration of the user's is a copy of the library's, unlike `int remove(struct node *)`."""
    if model.input and declared.result != model.type.result:
        return False
    pairs = zip(declared.parameters, model.type.parameters, strict=False)
    return model.returns_twice or all(
        one.target in (other.target, ctype.VOID)
        or isinstance(one.target, ctype.Unknown | ctype.Pointer)
        or (isinstance(one.target, ctype.Record) and re.match(r"_|tm$", one.target.tag or "_"))
        for one, other in pairs
        if isinstance(one, ctype.Pointer) and isinstance(other, ctype.Pointer)
    )


def _holds(declared: ctype.Type, standard: ctype.Type) -> bool:
    return not isinstance(declared, ctype.Int) or declared == standard


def _model(outer: Context, name: str) -> Routine:
    file = outer.file
    if known := file.library.get(name):
        return known
    node = _declaration(name)
    [declarator] = node.declarators
    assert isinstance(declarator.type, tree.Signature)
    # In a scope of its own, where the user's names mean nothing.
    c = type(outer)(File(file.machine, file.target, names={STATE.name: STATE}), "")
    marks = {attribute.name for attribute in declarator.attributes}
    found = traits(c, tuple(each for each in declarator.attributes if each.name not in _OWN))
    c.result = c.resolve(declarator.type.result).type
    with c.block():
        variables = parameters(c, declarator.type)
        contract = typed.Contract("", tuple(variables), clauses(c, node.contract))
    exact = not any(isinstance(part, typed.Opaque) for part in typed.walk(*contract.clauses))
    routine = file.library[name] = Routine(
        name,
        function_type(declarator.type, c.result, variables),
        library=True,
        noreturn=found.noreturn,
        returns_twice=found.returns_twice,
        prototyped=0,
        input="input" in marks
        and exact
        and (SEEDING if "rand" in name else FEEDING).isdisjoint(file.mentioned),
        format=found.format,
        modelled=True,
        into="into" in marks,
    )
    file.library[routine] = routine
    file.contracts |= {routine: [contract]} if contract.clauses else {}
    return routine
