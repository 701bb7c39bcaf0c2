"""What attributes mean. One that is not listed here makes what it stands by unknown."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from oasis_engine.frontend.c.syntax import tree
from oasis_engine.frontend.c.types.context import Context
from oasis_engine.frontend.c.types.conversions import loaded
from oasis_engine.frontend.c.types.ctype import BOOL, Int, Type, Unknown
from oasis_engine.frontend.c.types.entities import Format
from oasis_engine.frontend.c.types.tree import Constant

HARMLESS = frozenset(
    """access alloc_align alloc_size allocator always_inline annotate artificial assume_aligned
    availability cdecl cold counted_by deprecated designated_init diagnose_if dllexport dllimport
    enum_extensibility error externally_visible fallthrough fastcall fd_arg fd_arg_read fd_arg_write
    flag_enum flatten forceinline format_arg gnu_inline hot leaf likely malloc may_alias maybe_unused
    min_vector_width minsize ms_abi no_address_safety_analysis no_icf no_instrument_function
    no_profile_instrument_function no_reorder no_sanitize no_sanitize_address no_sanitize_memory
    no_sanitize_thread no_sanitize_undefined no_split_stack no_stack_protector noalias noclone nocommon
    nodebug nodiscard noescape noinline noipa nonnull nonstring noplt nothrow
    null_terminated_string_arg optnone regparm reproducible restrict returns_nonnull sentinel
    stack_protect stdcall sysv_abi target thread tls_model transparent_union unavailable unlikely
    unsequenced unused visibility warn_unused_result warning""".split()
)
"""They change no value, no size and no flow of control in a run that is free of undefined behaviour."""

_MODES = {"QI": 8, "byte": 8, "HI": 16, "SI": 32, "DI": 64, "TI": 128}
_STYLES: dict[str, Literal["printf", "scanf"]] = {"printf": "printf", "scanf": "scanf"}


@dataclass(slots=True)
class Traits:
    """`unknown` names an attribute that we cannot follow, which `is_macro` if no header defined it.

    With `linked`, the linker has a say in what the name refers to, or in what it holds at the start.
    """

    unknown: str | None = None
    is_macro: bool = False
    alignment: int | Unknown | None = None
    packed: bool = False
    mode: str | None = None
    linked: str | None = None
    entered: bool = False
    early: bool = False
    noreturn: bool = False
    returns_twice: bool = False
    cleanup: bool = False
    pure: bool = False
    format: Format | None = None

    def altered(self, c: Context, type: Type) -> Type:
        """The type of a variable, a member or a typedef that has these traits."""
        if self.unknown:
            return Unknown(f"a type with {self.unknown}")
        if self.mode is None:
            return type
        plain = isinstance(type, Int) and type != BOOL and self.mode in _MODES
        sized = (
            c.machine.of_width(_MODES[self.mode], type.signed) if plain and isinstance(type, Int) else None
        )
        return sized or Unknown(f"a type with the mode `{self.mode}`")


NONE = Traits()


def traits(c: Context, attributes: tree.Attributes) -> Traits:
    if not attributes:
        return NONE
    found = Traits()
    for attribute in attributes:
        if attribute.is_macro or not (attribute.name in HARMLESS or _follow(c, attribute, found)):
            kind = "macro" if attribute.is_macro else "attribute"
            if not found.unknown or found.is_macro:
                found.unknown, found.is_macro = f"the unknown {kind} `{attribute.name}`", attribute.is_macro
            c.obscured.update(attribute.mentions)
    return found


def _follow(c: Context, attribute: tree.Attribute, found: Traits) -> bool:
    match attribute.name:
        case "noreturn" | "Noreturn":
            found.noreturn |= not attribute.inner  # Inside, it may be said of a pointer that is returned.
        case "returns_twice":
            found.returns_twice = True
        case "pure" | "const":
            found.pure |= not attribute.inner
        case "format":
            found.format = _format(attribute)
        case "packed":
            found.packed = True
        case "aligned":
            asked, known = _alignment(c, attribute), found.alignment or 1
            found.alignment = (
                known
                if isinstance(known, Unknown)
                else asked
                if isinstance(asked, Unknown)
                else max(known, asked)
            )
        case "mode" if len(attribute.mentions) == 1 and not attribute.inner:
            found.mode = attribute.mentions[0].strip("_")
        case "cleanup":
            found.cleanup = True
        case "constructor" | "destructor" | "used" | "retain" | "interrupt" | "signal":
            found.entered = True
            found.early |= attribute.name == "constructor"
        case "section":
            found.entered = found.early = True  # It may be one that start-up code runs, or does not clear.
        case "alias" | "weakref" | "ifunc" | "weak" | "selectany" | "common" | "asm":
            if not c.is_system:
                found.linked = (
                    "an assembler name" if attribute.name == "asm" else f"the attribute `{attribute.name}`"
                )
                c.obscured.update(attribute.mentions)
        case _:
            return False
    return True


def _format(attribute: tree.Attribute) -> Format | None:
    match attribute.arguments:
        case [tree.Name(name=style), tree.Integer(value=position), tree.Integer(value=first)] if (
            style in _STYLES
        ):
            return Format(_STYLES[style], position - 1, first - 1 if first else None)
    return None


def _alignment(c: Context, attribute: tree.Attribute) -> int | Unknown:
    unknown = Unknown("an alignment that is not known")
    if attribute.inner or len(attribute.arguments) > 1:
        return unknown
    if not attribute.arguments:
        return c.machine.model.largest_alignment or unknown
    [argument] = attribute.arguments
    if isinstance(argument, tree.TypeArgument):
        argument = tree.AlignOf(argument.span, argument.type)
    asked = loaded(c.expression(argument))
    return max(asked.value, 1) if isinstance(asked, Constant) else unknown
