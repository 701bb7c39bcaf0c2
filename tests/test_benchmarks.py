"""The benchmark runner takes any folder of problems, and needs nothing from outside the project."""

import shutil
import subprocess
import sys

from tests.support import EXAMPLES, PATIENCE, ROOT


def run(folder):
    command = [sys.executable, ROOT / "benchmarks/run.py", "--shared", "nowhere", "--timeout", str(PATIENCE)]
    return subprocess.run([*command, folder.name], cwd=folder.parent, capture_output=True, text=True)


def test_a_plain_folder(tmp_path):
    for name in "tickets.sl", "contract.c", "bugs/overshoot.loop":
        shutil.copy(EXAMPLES / name, tmp_path)
    (tmp_path / "broken.loop").write_text("while (")
    done = run(tmp_path)
    assert done.returncode == 0, done.stderr
    assert "| oasis | 3 of 4 | 0 |" in done.stdout and "| spacer | 3 of 4 | 0 |" in done.stdout


def test_an_answer_against_the_table_is_wrong(tmp_path):
    shutil.copy(EXAMPLES / "bugs/overshoot.loop", tmp_path)
    (tmp_path / "expected.tsv").write_text("file\texpected\novershoot.loop\tsafe\n")
    done = run(tmp_path)
    assert done.returncode == 1 and "| oasis | 1 of 1 | 1 |" in done.stdout
