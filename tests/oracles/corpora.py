"""Other people's C, read where Debian installs it: `libstb-dev` and `gnulib`.

A corpus that is not installed has no programs. Not all of gnulib compiles outside a configured
package, so an oracle passes over the programs that clang does not accept.
"""

import random
import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

from oasis_engine.frontend.options import ReadOptions
from oasis_engine.frontend.source import load

CLANG = shutil.which("clang")
STB = Path("/usr/include/stb")
GNULIB = Path("/usr/share/gnulib/lib")

_STB_SETTINGS = {
    "stb.h": ("STB_DEFINE",),
    "stb_connected_components.h": ("STBCC_GRID_COUNT_X_LOG2=6", "STBCC_GRID_COUNT_Y_LOG2=6"),
    "stb_voxel_render.h": ("STBVOX_CONFIG_MODE=0",),
}


class Source(NamedTuple):
    """A file, and what it is compiled with."""

    path: Path
    include_paths: tuple[str, ...] = ()
    defines: tuple[str, ...] = ()

    @property
    def text(self):
        return load(self.path).text

    def options(self, **others):
        return ReadOptions(str(self.path), self.include_paths, self.defines, **{"compiler": CLANG, **others})

    def clang(self, *flags):
        """What clang prints for the file, or None if it fails."""
        own = [f"-I{folder}" for folder in self.include_paths] + [f"-D{each}" for each in self.defines]
        done = subprocess.run([CLANG, "-w", *own, *flags, "-x", "c", self.path], capture_output=True)
        return None if done.returncode else done.stdout.decode(errors="replace")

    def is_accepted(self):
        return self.clang("-fsyntax-only") is not None


def stb():
    """Each header as a file of its own, with its implementation."""
    sources = []
    for path in sorted(STB.glob("*.h")):
        switches = re.findall(r"#\s*if.*?\b(STB\w*_IMPLEMENTATION)\b", load(path).text)
        sources.append(Source(path, (), (*dict.fromkeys(switches), *_STB_SETTINGS.get(path.name, ()))))
    return sources


def gnulib(scratch):
    """`scratch` is a folder for the `config.h` that every file includes."""
    Path(scratch, "config.h").write_text("#define _GNU_SOURCE 1\n")
    return [Source(path, (str(scratch), str(GNULIB))) for path in sorted(GNULIB.glob("*.c"))]


def folder(path):
    return [Source(each) for each in sorted(Path(path).rglob("*.c"))]


def sample(sources, count, seed=0):
    """The first `count` that clang accepts, in an order that the seed fixes."""
    chosen = []
    for source in random.Random(seed).sample(sources, len(sources)):
        if len(chosen) < count and source.is_accepted():
            chosen.append(source)
    return chosen
