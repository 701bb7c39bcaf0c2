"""The flags of `cl` and `clang-cl`, as GCC would spell them."""

from __future__ import annotations

import re

from oasis_engine.project.commands import Command

_PATHS = {"I": "-I", "external:I": "-isystem", "imsvc": "-isystem", "FI": "-include"}
_WITH_VALUE = re.compile(r"[-/](I|external:I|imsvc|FI|D|U)(.*)", re.DOTALL)
_SPELLINGS = {
    "J": "-funsigned-char", "TP": "-xc++", "TC": "-xc", "X": "-nostdinc", "u": "-undef",
    "Zc:trigraphs": "-trigraphs", "std:c11": "-std=c11", "std:c17": "-std=c17", "std:clatest": "-std=c2x",
    "MT": "-D_MT", "MTd": "-D_MT -D_DEBUG", "MD": "-D_MT -D_DLL", "MDd": "-D_MT -D_DLL -D_DEBUG",
    "Zp": "-fpack-struct=1",
}  # fmt: skip
_OF_CLANG = ("-f", "-m", "-X", "--", "-target", "-isystem", "-std=")
_MACHINES = {"x86": "i686", "arm64": "aarch64", "arm": "arm"}


def as_gnu(command: Command) -> list[str]:
    """The other flags are about warnings, code and output. The folder of `cl` names its machine."""
    folder = re.split(r"[\\/]", f"/{command.compiler}".lower())[-2]
    flags, words = [f"--target={_MACHINES.get(folder, 'x86_64')}-pc-windows-msvc"], iter(command.flags)
    for word in words:
        if word in ("--", "/link", "-link"):
            break
        if option := _WITH_VALUE.fullmatch(word):
            name, value = option[1], option[2] or next(words, "")
            if name in _PATHS:
                flags += [_PATHS[name], value.replace("\\", "/")]
            else:
                flags += [f"-{name}", re.sub(r"^(\w+)#", r"\1=", value)]
        elif word[:1] in "-/" and word[1:] in _SPELLINGS:
            flags += _SPELLINGS[word[1:]].split()
        elif packed := re.fullmatch(r"[-/]Zp(\d+)", word):
            flags.append(f"-fpack-struct={packed[1]}")
        elif re.match(r"[-/]Tp", word):
            flags.append("-xc++")
        elif word.startswith(("/clang:", "-clang:")):
            flags.append(word[len("/clang:") :])
        elif word in ("-Xclang", "-target", "-isystem"):
            flags += [word, next(words, "")]
        elif word.startswith(_OF_CLANG) and ":" not in word:
            flags.append(word)
    return flags
