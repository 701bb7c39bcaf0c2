"""The tutorial's commands print what it says that they print."""

import re
import subprocess

from tests.editors.manual import blocks
from tests.support import BIN, PATIENCE

PATIENT = f'set -o pipefail; oasis() {{ "{BIN}/oasis" "$@" --timeout {PATIENCE}; }}; '


def timeless(text):
    return re.sub(r"\([\d.]+ s\)", "", text)


def test_each_step(tmp_path):
    printed = ""
    for language, text in blocks("tutorial.md"):
        if language == "c":
            (tmp_path / "find.c").write_text(text)
            continue
        for step in re.split(r"^\$ ", text, flags=re.M)[1:]:
            command, _, printed = step.partition("\n")
            done = subprocess.run(
                ["bash", "-c", PATIENT + command], cwd=tmp_path, capture_output=True, text=True
            )
            assert (done.returncode, timeless(done.stdout + done.stderr)) == (0, timeless(printed)), command
    assert re.fullmatch(r"\[wp\] Proved goals: +(\d+) / \1\n", printed)
