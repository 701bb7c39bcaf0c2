"""`-p`, and headers that are named."""

import json

from tests.cli.support import oasis, reports
from tests.test_projects import entry, write

DIVIDES = "int main(void) { return 8 / N; }\n"


def project(root):
    named = [("src/b.c", 0), ("src/a.c", 1), ("src/a.c", 0), ("src/c.cpp", 0)]
    entries = [entry(root / "build", f"cc -DN={n}", f"../{file}") for file, n in named]
    files = dict.fromkeys(["src/a.c", "src/b.c", "src/unbuilt.c", "src/a.h"], DIVIDES)
    write(root, {"build/compile_commands.json": entries, **files})


def test_a_project_is_the_c_files_of_its_database(tmp_path):
    project(tmp_path)
    found = reports("-p", "build", cwd=tmp_path)
    assert [(each["file"], each["verdict"]) for each in found] == [("src/a.c", "safe"), ("src/b.c", "unsafe")]
    assert found[0]["database"] == {"file": str(tmp_path / "build/compile_commands.json")}


def test_a_project_with_one_set_of_flags_is_its_folder(tmp_path):
    write(tmp_path, {"compile_flags.txt": "-DN=2\n", "a.c": DIVIDES, "lib/b.c": DIVIDES})
    done = oasis("check", "-p", ".", cwd=tmp_path)
    assert done.returncode == 0 and b"2 files: 2 safe" in done.stdout


def test_a_header_is_checked_with_borrowed_flags(tmp_path):
    project(tmp_path)
    done = oasis("check", "src/a.h", cwd=tmp_path)
    assert (
        done.returncode == 0 and b"flags are from build/compile_commands.json, as for src/a.c" in done.stdout
    )
    log = json.loads(oasis("check", "--format", "sarif", "src/a.h", cwd=tmp_path).stdout)
    assert log["runs"][0]["artifacts"][0]["properties"]["database"]["lender"] == str(tmp_path / "src/a.c")


def test_standard_input_has_a_database_only_if_it_is_given_one(tmp_path):
    project(tmp_path)
    found = [reports(*words, "-", stdin=DIVIDES.encode(), cwd=tmp_path)[0] for words in ([], ["-p", "."])]
    assert ["database" in each for each in found] == [False, True]


def test_a_database_that_cannot_be_used_is_one_error(tmp_path):
    write(
        tmp_path, {"bad/compile_commands.json": "[{", "empty/compile_commands.json": [], "a.c": "", "b.c": ""}
    )
    for words, said in [
        ("bad a.c b.c", b"not valid JSON"),
        ("absent", b"there is no"),
        ("empty", b"no C file"),
    ]:
        done = oasis("check", "-p", *words.split(), cwd=tmp_path)
        [line] = (done.stdout + done.stderr).splitlines()
        assert done.returncode == 2 and said in line
    assert b"name a PATH" in oasis("check").stderr
