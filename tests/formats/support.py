"""Random terms, and verdicts from the engine in this process."""

from oasis_engine.data import terms as t
from oasis_engine.data.outcome import Proved, Task, Violated
from oasis_engine.engine import solve
from oasis_engine.frontend.c.target.choose import choose
from oasis_engine.frontend.notation import notation_for
from tests.support import problem_of

NUMBERS = tuple(map(t.var, "xyz"))
FLAGS = (t.var("p", t.Sort.BOOL), t.var("q", t.Sort.BOOL))
_CONSTANTS = (0, 1, -1, 2, -2, 3, 7, -5, 256, 2**32, 10**30)


def platform_of(target):
    return choose(target, "none").target.platform


def random_number(random, depth):
    if depth == 0 or random.random() < 0.15:
        return random.choice(NUMBERS) if random.random() < 0.65 else t.num(random.choice(_CONSTANTS))
    build = random.choice(
        (t.add, t.add, t.sub, t.sub, t.mul, t.mul, t.div, t.mod, t.mod, t.quot, t.rem, t.ite)
    )
    tests = [random_formula(random, depth - 1)] if build is t.ite else []
    return build(*tests, random_number(random, depth - 1), random_number(random, random.randrange(depth)))


def random_formula(random, depth):
    roll = random.random()
    if depth == 0 and roll < 0.4:
        return random.choice(FLAGS)
    if depth == 0 or roll < 0.5:
        compare = random.choice((t.le, t.lt, t.eq, t.ne))
        return compare(random_number(random, depth), random_number(random, random.randint(0, depth)))
    build, count = random.choice(((t.and_, 2), (t.and_, 3), (t.or_, 2), (t.not_, 1), (t.eq, 2), (t.ite, 3)))
    return build(*(random_formula(random, depth - 1) for _ in range(count)))


def random_state(random):
    return {name: random.randint(-9, 9) for name in NUMBERS} | {name: random.random() < 0.5 for name in FLAGS}


def verdict(text, language, **options):
    problem = problem_of(text, language, **options)
    checks = tuple(range(len(problem.checks)))
    *_, outcome = solve(Task(problem, checks, language, 120), notation_for(language))
    kinds = {type(outcome.verdicts.get(check)) for check in checks}
    return "unsafe" if Violated in kinds else "safe" if kinds <= {Proved} else "unknown"
