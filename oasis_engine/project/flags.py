"""What a command's flags mean for reading C. Each is followed, known to be harmless, or reported."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from oasis_engine.frontend.c.target.dialect import respelled
from oasis_engine.frontend.options import Build
from oasis_engine.frontend.source import REMOTE, is_remote, path_in
from oasis_engine.project.commands import Command
from oasis_engine.project.microsoft import as_gnu

_WITH_VALUE = re.compile(
    r"(-(?:include-pch|include|imacros|isystem-after|isystem|iquote|idirafter|isysroot|iprefix"
    r"|iwithprefixbefore|iwithprefix|iwithsysroot|ivfsoverlay|iframework|[IDUx])"
    r"|--(?:sysroot|target|include-directory|include|define-macro|undefine-macro|language|config)(?==|$)"
    r"|-(?:target|arch|o|MF|MT|MQ|MJ|Xlinker|Xassembler|mllvm|-param|-serialize-diagnostics|z|T|L|l|B|u)$)"
    r"(.*)",
    re.DOTALL,
)
_SYNONYMS = {
    "--include-directory": "-I", "--include": "-include", "-imacros": "-include", "--define-macro": "-D",
    "--undefine-macro": "-U", "--language": "-x", "-isysroot": "--sysroot", "-target": "--target",
    "-isystem-after": "-idirafter",
}  # fmt: skip
_NOT_FOLLOWED = re.compile(
    r"-(funsigned-bitfields|fno-signed-bitfields|fplan9-extensions|fsso-struct=.*|fpreprocessed"
    r"|f(wide-)?exec-charset=(?!(?i:utf-?8)$).*|traditional(-cpp)?|undef|I-|iwith(prefix(before)?|sysroot) .*"
    r"|ivfsoverlay .*|-config .*|x (?!(c|c-header|cpp-output|none)$).*|ObjC(\+\+)?)"
)
_CAVEATS = {
    "-fno-strict-aliasing": "what a caller passes is still taken to keep C's rules on types",
    "-fms-extensions": "a member with a tag and no name is still taken to declare nothing",
    "-fcommon": "a global with no initialiser is still taken to start as zero",
    "-fwrapv-pointer": "pointer arithmetic is still taken not to wrap",
}
_HARMLESS = re.compile(
    r"-([cSEPCHvwsp]|pg|pipe|[WgMLlBT].*|[ozu] .*|X(linker|assembler) .*|mllvm .*|-param.*|-serialize.*|-"
    r"|pedantic.*|static.*|shared.*|rdynamic|(no-)?pie|nostd(lib|inc\+\+)|nostartfiles|nodefaultlibs|-?specs=.*"
    r"|-coverage|-driver-mode=.*|Qunused-arguments|-?no-canonical-prefixes|save-temps.*|stdlib=.*|x .*"
    r"|iprefix .*|iframework .*|F.*|include-pch .*|emit-pch|mmacosx?-version-min=.*"
    r"|m(no-)?(red-zone|omit-leaf.*|indirect-branch.*|function-return.*|retpoline.*|record-mcount|fentry"
    r"|cmodel=.*|branch-protection.*|thumb-interwork|long-calls|relax|stack.*|preferred-stack.*|fpmath=.*)"
    r"|f(no-)?(diagnostics.*|color.*|ansi-escape.*|message.*|show.*|caret.*|max-errors.*|error-limit.*"
    r"|visibility.*|stack.*|cf-protection.*|(function|data)-sections|omit-frame-pointer|lto.*|fat-lto.*"
    r"|use-l.*|common|plt|semantic-interposition|.*unwind-tables|exceptions|rtti|builtin.*|inline.*|unroll.*"
    r"|tree-.*|ipa-.*|align-.*|.*vectorize|optimize.*|sanitize.*|profile.*|test-coverage|coverage.*|debug.*"
    r"|(file|macro)-prefix-map.*|strict-(aliasing|flex-arrays.*|volatile.*)|delete-null-pointer-checks|ident"
    r"|trapv|.*math.*|excess-precision.*|fp-.*|signed-zeros|single-precision-constant|merge-.*|jump-tables"
    r"|trivial-auto-var-init.*|zero-.*|var-tracking.*|gnu89-inline|pch-.*|syntax-only|analyzer.*|record-gcc.*"
    r"|(input|exec)-charset=(?i:utf-?8)|dollars-in-identifiers|permissive|asm|tls-model=.*|signed-bitfields"
    r"|unsigned-bitfields|ms-extensions|wrapv-pointer|conserve-stack|allow-store-data-races|reorder.*))",
    re.DOTALL,
)
_WRAPPING = {"-fwrapv": True, "-fno-strict-overflow": True, "-fno-wrapv": False, "-ftrapv": False}
_OF_OTHER_MACHINES = re.compile(r"sdcc|xc(8|16|32).*|icc\w+|armc[cl]|cl(430|2000|6x|65)|cc65|c51|emcc")
_TRIPLE = re.compile(r"avr|msp430|[\w.]+(-[\w.]+)+|(arm|aarch|riscv|mips|x86|i\d86)\w*")


class Meaning(NamedTuple):
    """`caveats` are sentences on flags that are not followed, though the checks are still decided."""

    build: Build
    caveats: tuple[str, ...] = ()


def meaning_of(command: Command, folder: str, is_foreign: bool = False) -> Meaning:
    """If it `is_foreign`, the command is that of a file in another language than C."""
    paths: dict[str, list[str]] = {name: [] for name in ("-iquote", "-I", "-isystem", "-idirafter")}
    macros: dict[str, str | None] = {}
    build = Build(folder=folder, prefers_clang="clang" in command.driver)
    build = build._replace(triple=prefix if _TRIPLE.fullmatch(prefix := command.prefix or "") else None)
    unknown, caveats, is_cpp = [], dict[str, None](), "++" in command.driver
    if _OF_OTHER_MACHINES.fullmatch(command.name):
        build = build._replace(triple=command.name)
    elif command.name and not command.driver:
        caveats[f"the compiler `{command.name}` is not known, and is taken to be like GCC"] = None
    unheeded = [f"the response file `{word[1:]}` cannot be read" for word in command.lost]
    for name, value in _options(as_gnu(command) if command.is_microsoft else command.flags):
        flag = f"{name} {value}" if value else name
        if is_foreign and re.match(r"-x |--?std=.*\+\+", flag):
            continue
        is_cpp &= name != "-x"
        if _NOT_FOLLOWED.fullmatch(flag):
            unheeded.append(f"the flag `{flag}` changes what the code means, and is not followed")
        elif (name in paths or name == "--sysroot") and is_remote(_rooted(value, None), folder):
            unheeded.append(f"`{value}` {REMOTE}")
        elif name in paths:
            paths[name].append(value)
        elif name in ("-D", "-U"):
            macros[re.split(r"[=(]", value)[0]] = value if name == "-D" else None
        elif name == "-include":
            build = build._replace(forced=(*build.forced, value))
        elif name == "--sysroot":
            build = build._replace(sysroot=path_in(folder, value))
        elif name in ("--target", "-arch"):
            build = build._replace(triple=value + "-apple-darwin" * (name == "-arch"))
        elif flag in ("-nostdinc", "-nostdlibinc"):
            build = build._replace(has_library=False)
        elif flag in _WRAPPING:
            build = build._replace(wraps=_WRAPPING[flag])
        elif packed := re.fullmatch(r"-f(no-)?pack-struct(?:=(1|2|4|8|16))?", flag):
            build = build._replace(packing=0 if packed[1] else int(packed[2]) if packed[2] else None)
        elif flag in ("-trigraphs", "-ftrigraphs"):
            build = build._replace(has_trigraphs=True)
        elif flag in _CAVEATS:
            caveats[f"`{flag}` is not followed: {_CAVEATS[flag]}"] = None
        elif listed := respelled(flag):
            build = build._replace(dialect=(*build.dialect, listed))
        elif not _HARMLESS.fullmatch(flag):
            unknown.append(f"`{flag}`")
    if unknown:
        caveats[f"unknown flags are taken to change nothing: {', '.join(dict.fromkeys(unknown))}"] = None
    if is_cpp and not is_foreign:
        unheeded.append(f"`{command.name}` compiles the file as C++")
    quoted, own, system, late = (
        tuple(path_in(folder, _rooted(path, build.sysroot)) for path in given) for given in paths.values()
    )
    build = build._replace(
        quote_paths=quoted,
        include_paths=own,
        system_paths=system,
        late_paths=late,
        defines=tuple(filter(None, macros.values())),
        undefines=tuple(name for name, define in macros.items() if define is None),
        doubt=next(iter(unheeded), None),
    )
    return Meaning(build, tuple(caveats))


def _rooted(path: str, sysroot: str | None) -> str:
    return re.sub(r"^(=|\$SYSROOT)", lambda _: sysroot or "", path)


def _options(flags: list[str]) -> Iterator[tuple[str, str]]:
    """Each with its value, whether that is joined to it or the next word. Names of files are left out."""
    words = iter(
        part
        for word in flags
        if word not in ("-Xclang", "-Xpreprocessor")
        for part in (re.sub(r",-MM?D,", ",-MF,", word).split(",")[1:] if word.startswith("-Wp,") else [word])
    )
    for word in words:
        if word != "-I-" and (option := _WITH_VALUE.fullmatch(word)):
            value = option[2].removeprefix("=") if word.startswith("--") else option[2]
            yield _SYNONYMS.get(option[1], option[1]), value if option[2] else next(words, "")
        elif word.startswith("-"):
            yield word, ""
