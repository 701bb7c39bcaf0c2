"""The targets that can be named, and the names that people give them."""

from __future__ import annotations

TARGETS = (
    "x86_64-linux", "aarch64-linux", "i386-linux", "arm-linux", "x86_64-windows", "x86_64-mingw",
    "x86_64-macos", "aarch64-macos", "arm-none-eabi", "avr",
)  # fmt: skip

_SHORT = {
    "x86_64": "x86_64-linux", "aarch64": "aarch64-linux", "i386": "i386-linux", "arm": "arm-none-eabi",
    "avr": "avr", "win64": "x86_64-windows", "windows": "x86_64-windows", "mingw64": "x86_64-mingw",
    "armhf": "arm-linux", "armel": "arm-linux",
}  # fmt: skip
_ARCHITECTURES = {
    **dict.fromkeys(("amd64", "x64"), "x86_64"),
    **dict.fromkeys(("x86", "i486", "i586", "i686"), "i386"),
    **dict.fromkeys(("arm32", "thumb"), "arm"),
    "arm64": "aarch64",
}
_SYSTEMS = {
    **dict.fromkeys(("linux", "linux-gnu", "linux-musl"), "linux"),
    **dict.fromkeys(("linux-gnueabi", "linux-gnueabihf", "linux-musleabi", "linux-musleabihf"), "linux"),
    **dict.fromkeys(("windows", "windows-msvc", "win32"), "windows"),
    **dict.fromkeys(("mingw", "mingw32", "windows-gnu"), "mingw"),
    **dict.fromkeys(("macos", "macosx", "darwin"), "macos"),
    **dict.fromkeys(("eabi", "eabihf"), "none-eabi"),
}
_VENDORS = ("pc", "unknown", "none", "w64", "apple", "redhat", "suse", "alpine")


def target_named(name: str) -> str | None:
    """The one of `TARGETS` that a triple or a short name stands for."""
    architecture, *rest = name.strip().lower().replace("x86-64", "x86_64").split("-")
    if architecture.startswith(("armv", "thumbv")) and not architecture.endswith(("eb", "b")):
        architecture = "arm"
    architecture = _ARCHITECTURES.get(architecture, architecture)
    system = "-".join(part for part in rest if part not in _VENDORS)
    if not system or (architecture, system) == ("avr", "elf"):
        return _SHORT.get(architecture)
    found = f"{architecture}-{_SYSTEMS.get(system) or _SYSTEMS.get(system.rstrip('0123456789.'))}"
    return found if found in TARGETS else None
