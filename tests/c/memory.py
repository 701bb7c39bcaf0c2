"""Programs with the `memory` check on. Unlike in `support`, a line with no comment may have proved checks."""

import re
from textwrap import dedent

from tests.support import run

HEADERS = "".join(f"#include <{name}.h>\n" for name in ("assert", "stdio", "stdlib", "string", "unistd"))
CHECKS = ("assert", "division", "bounds", "memory")


def check_memory(text):
    """A comment gives the worst status on its line, and maybe a part of the reason."""
    text = HEADERS + dedent(text)
    result = run(text, "c", checks=CHECKS)
    assert not result.errors and result.checks
    for number, line in enumerate(text.splitlines(), 1):
        checks = [each for each in result.checks if each.range.line == number]
        said = re.search(r"// (proved|violated|unknown)(?:: (.*))?$", line)
        status = said[1] if said else "proved"
        assert {each.status for each in checks} - {"proved"} == {status} - {"proved"}, (line, checks)
        assert checks or not said, line
        assert not (said and said[2]) or any(said[2] in (each.reason or "") for each in checks), checks
        assert status != "proved" or not said or not any(each.vacuous for each in checks), line
    return result
