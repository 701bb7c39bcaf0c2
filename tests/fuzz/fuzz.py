"""Fuzz a front end with atheris: `python tests/fuzz/fuzz.py c|preprocessor|sygus CORPUS [libFuzzer flags]`.

Bad input must be reported, never raised, and every position must lie in the text. The examples and
the files beside this one seed the corpus. `pip install atheris` first.
"""

import shutil
import sys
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
    from oasis_engine.frontend.options import ReadOptions
    from oasis_engine.frontend.source import SourceError, decode
    from oasis_engine.frontend.sygus import read_sygus

HERE = Path(__file__).parent
OPTIONS = ReadOptions(checks=("assert", "division", "bounds", "overflow"))


def spans_of(program):
    problems = [function.problem for function in program.functions]
    placed = [item for problem in problems for item in (*problem.locations, *problem.checks, *problem.inputs)]
    return [(item.span.start, item.span.end) for item in (*program.errors, *program.warnings, *placed)]


def c(text):
    return spans_of(read_c(text, "c" if "#" in text else "loop", OPTIONS))


def preprocessor(text):
    try:
        return [token[1:] for token in preprocess(text, OPTIONS, choose(None, "none")).tokens]
    except RefusalError:
        return []


def sygus(text):
    return spans_of(read_sygus(text, symbols=True))


def main():
    target, corpus = (
        {"c": c, "preprocessor": preprocessor, "sygus": sygus}[sys.argv.pop(1)],
        Path(sys.argv[1]),
    )
    corpus.mkdir(parents=True, exist_ok=True)
    for seed in (*(HERE.parents[1] / "examples").rglob("*.*"), *HERE.glob("seed*")):
        if (seed.suffix == ".sl") == (target is sygus):
            shutil.copy(seed, corpus)

    def run(data):
        try:
            text = decode(data).text
        except SourceError:
            return
        spans = target(text)
        assert all(0 <= start <= end <= len(text) for start, end in spans)

    atheris.Setup(sys.argv, run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
