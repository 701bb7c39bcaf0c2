import json
import subprocess
import time

import psutil

from tests.support import BIN, PATIENCE

SAFE = "i = 0;\nwhile (i < 9) i++;\nassert(i == 9);\n"
UNSAFE = "assume(n > 1);\ni = 0;\nwhile (i < n) i++;\nassert(i != 2);\n"
UNDECIDED = "void f(float x) { int i = x; assert(i == 0); }\n"
QUALIFIED = """void f(int n, int d) { int i = 0, q = 8 / d;
  assert(n >= 0);
  while (i < n) i++;
  assert(i == n);
  assert(d != 0);
}
/*@ requires n < n; */
void g(int n) { n++; assert(n == 7); }
"""


def oasis(*words, stdin=b"", cwd=None):
    timeout = ["--timeout", str(PATIENCE)] * (words[0][0] != "-" and "--timeout" not in words)
    command = [BIN / "oasis", words[0], *timeout, *words[1:]]
    done = subprocess.run(command, input=stdin, capture_output=True, cwd=cwd, check=False)
    assert b"Traceback" not in done.stderr and b"internal error" not in done.stdout + done.stderr
    return done


def reports(*words, **settings):
    return [
        json.loads(line)
        for line in oasis("check", "--format", "json", *words, **settings).stdout.splitlines()
    ]


def eventually(condition):
    end = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.05)
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
