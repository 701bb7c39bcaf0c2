"""Fuzz a reader with atheris: `python tests/fuzz/fuzz.py TARGET CORPUS [libFuzzer flags]`.

The targets are `c`, `preprocessor`, `sygus`, `acsl`, `commands` and `headers`. Bad input must be reported,
never raised, and every position must lie in the text. The first input for each place that fails is kept in
`CORPUS-failures`, and the run goes on. `pip install atheris` first.
"""

import json
import os
import random
import re
import sys
import tempfile
import traceback
from itertools import count
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["oasis_engine"]):
    import oasis_engine.frontend.c.syntax.acsl
    import oasis_engine.frontend.c.syntax.diagnose
    import oasis_engine.frontend.sygus.lower
    import oasis_engine.frontend.sygus.outline
    import oasis_engine.frontend.sygus.parse  # noqa: F401
    from oasis_engine.frontend.c.limits import RefusalError
    from oasis_engine.frontend.c.preprocess.directives import preprocess
    from oasis_engine.frontend.c.program import read_c
    from oasis_engine.frontend.c.target.choose import choose
    from oasis_engine.frontend.cache import Seen
    from oasis_engine.frontend.options import Build, ReadOptions
    from oasis_engine.frontend.source import SourceError, decode
    from oasis_engine.frontend.sygus import read_sygus
    from oasis_engine.project.lookup import look_up

HERE = Path(__file__).parent
CHECKS = ("assert", "division", "bounds", "overflow", "memory", "termination")
WORD = re.compile(rb"\s*(?:[\\#-]?\w+|<?==>|[<>=!]=|&&|\|\||->|\.\.|\S)")
ANNOTATED = """enum { RED }; struct node { int v[2]; struct node *next; }; int g, m[3][4];
%s
%s
int f(int *a, int n, struct node *p, const char *t) {
  int s = 0, i = 0;
  start: ;
  %s
  while (i < n) { s += a[i]; a[i++] = g;
    %s
  }
  return s;
}
int main(void) { int b[4] = {0}; return f(b, 4, 0, "x"); }
"""
PLACES = (
    "predicate|logic|lemma|axiom|inductive|type|ghost int",
    "requires|ensures|assigns|behavior|terminates|decreases",
    "(check |for .*)?loop",
    "",
)
BUILT = '#include <limits.h>\n#include "config.h"\nstruct s { char c; long n; } a[N];\n'
BUILT += "int f(int i) { return a[i].c / (int) sizeof a + INT_MAX; }\n"
SERIALS = count()


def within(text, spans):
    assert all(0 <= start <= end <= len(text) for start, end in spans)


def placed(text, program):
    """Positions in the user's headers follow those of the file."""
    text = " ".join([text, *(header.text for header in program.headers)])
    problems = [function.problem for function in program.functions]
    items = [item for problem in problems for item in (*problem.locations, *problem.checks, *problem.inputs)]
    within(text, [(item.span.start, item.span.end) for item in (*program.errors, *program.warnings, *items)])


def read(text, language="c", **options):
    placed(text, read_c(text, language, ReadOptions(checks=CHECKS, **options)))


def write(path, text):
    """Each text has a time of its own, so that no cache takes it for the last."""
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(text, "utf-8")
    os.utime(path, (next(SERIALS),) * 2)


def c(text):
    read(text, "c" if "#" in text else "loop")


def preprocessor(text):
    try:
        within(text, [token[1:] for token in preprocess(text, ReadOptions(), choose(None, "none")).tokens])
    except RefusalError:
        return


def sygus(text):
    placed(text, read_sygus(text, symbols=True))


def acsl(text):
    """Each line is an annotation, and its first word says where in a program it goes."""
    comments = dict.fromkeys(PLACES, "")
    for line in text.splitlines():
        comments[next(place for place in PLACES if re.match(place, line.strip()))] += f" {line}\n"
    read(ANNOTATED % tuple(f"/*@{each}*/" * bool(each) for each in comments.values()), compiler="none")


def commands(text):
    """A whole database, a list of flags, or one command. No compiler is run."""
    is_list = text.startswith("-")
    database = Path("compile_flags.txt" if is_list else "compile_commands.json")
    entry = {"directory": ".", "file": "main.c", "command": text}
    write(database, text if is_list or text.startswith("[") else json.dumps([entry]))
    write("flags.rsp", f"{text} @flags.rsp")
    write("include/config.h", "#ifndef N\n#define N 2\n#endif\n")
    path = os.path.abspath("main.c")
    try:
        read(BUILT, path=path, compiler="none", build=look_up(path, None, Seen()).build)
    finally:
        database.unlink()


def headers(text):
    """As the system's, of which only what is used is parsed, or as the project's."""
    folder = os.path.abspath("system" if len(text) % 2 else "own")
    write("system/stdarg.h", "#include_next <stdarg.h>\n")
    write(f"{folder}/fuzzed.h", text)
    names = list(dict.fromkeys(re.findall(r"\b[A-Za-z_]\w{3,}", text)))
    forms = ("return sizeof({});", "return {}(i);", "{} x; return 1 / i;", "struct {} x; return sizeof x;")
    uses = [f"int f{n}(int i) {{ {forms[n % 4].format(name)} }}" for n, name in enumerate(names[-12:])]
    read("\n".join(["#include <fuzzed.h>", *uses]), build=Build(system_paths=(folder,)))


def seeds_of(target):
    if target in (acsl, commands):
        return (HERE / f"seed_{target.__name__}.txt").read_bytes().split(b"\n\n")
    if target is headers:
        paths = sorted(path for folder in choose(None, None).folders for path in Path(folder).glob("*.h"))
        texts = (re.sub(rb"(?s)/\*.*?\*/", b"", path.read_bytes()) for path in paths)
        return [text for text in texts if 300 < len(text) < 4000][:80]
    paths = (*(HERE.parents[1] / "examples").rglob("*.*"), *HERE.glob("seed*"))
    return [
        path.read_bytes()
        for path in paths
        if path.suffix in ((".sl",) if target is sygus else (".c", ".loop"))
    ]


def mutator(seeds):
    """Mostly by whole words: a changed byte seldom gets past the parser."""
    lent = [WORD.findall(seed) for seed in seeds]

    def mutate(data, most, seed):
        chance, words = random.Random(seed), WORD.findall(data)
        if not words or chance.random() < 0.2:
            return atheris.Mutate(data, most)
        at, lender = chance.randrange(len(words)), chance.choice(lent)
        if chance.random() < 0.5:
            alike = [w for w in lender if w[-1:].isalnum() == words[at][-1:].isalnum()]
            words[at] = chance.choice(alike or lender)
        else:
            start = chance.choice([n for n, w in enumerate(lender) if w == words[at]] or range(len(lender)))
            words[at : at + chance.randrange(8)] = lender[start : start + chance.randrange(8)]
        return b"".join(words)[:most]

    return mutate


def main():
    targets = {each.__name__: each for each in (c, preprocessor, sygus, acsl, commands, headers)}
    target, corpus = targets[sys.argv[1]], Path(sys.argv[2]).resolve()
    failures, seeds = Path(f"{corpus}-failures"), seeds_of(target)
    for folder in (corpus, failures):
        folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed{number}").write_bytes(seed)
    os.environ["XDG_CACHE_HOME"] = scratch = tempfile.mkdtemp()
    os.chdir(scratch)

    def run(data):
        try:
            text = decode(data).text
        except SourceError:
            return
        try:
            target(text)
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            if not (kept := failures / f"{Path(frame.filename).stem}-{frame.lineno}").exists():
                kept.write_bytes(data)
                traceback.print_exc()

    flags = [f"-artifact_prefix={failures}{os.sep}", *sys.argv[3:]]
    atheris.Setup([sys.argv[0], str(corpus), *flags], run, custom_mutator=mutator(seeds))
    atheris.Fuzz()


if __name__ == "__main__":
    main()
