"""Random C expressions without side effects.

The text is marked up: `⟦a¦b⟧` is `a` for us and `b` for gcc, whose copy also reports what happens.
"""

import re

SIGNED = ["int", "int", "int", "int", "long", "short", "signed char", "char", "long long", "int16_t"]
UNSIGNED = ["unsigned", "unsigned", "unsigned char", "unsigned short", "size_t", "uint8_t", "_Bool"]
EDGES = [
    "127", "128", "255", "256", "32767", "65535", "65536", "2147483647", "2147483648", "4294967295",
    "4294967295u", "0x7fffffff", "0x80000000", "0xffffffff", "1u", "2u", "0u", "1L", "3ul", "1ll", "010",
    "'a'", "'\\xff'", "'\\n'", "INT_MAX", "INT_MIN", "UINT_MAX", "LONG_MAX", "UCHAR_MAX", "true",
]  # fmt: skip
COMPARISONS = ["<", "<=", ">", ">=", "==", "!="]

_LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"]
_BINDING = {sign: level for level, signs in enumerate(_LEVELS, 1) for sign in signs.split()}
_UNARY = len(_LEVELS) + 1
_INDEX = r"\[(?:[^][]|\[[^][]*\])*\]"
_CHOICE = re.compile("⟦(.*?)¦(.*?)⟧")


def either(ours, theirs):
    return f"⟦{ours}¦{theirs}⟧"


def for_us(text):
    return _CHOICE.sub(r"\1", text)


def for_gcc(text):
    return _CHOICE.sub(r"\2", text)


def widened(formula):
    """A formula over mathematical integers, as C. Its values stay far below 128 bits, or the run ends."""

    def widen(match):
        word = match[0]
        if word.isdigit():
            high, low = divmod(int(word), 2**64)
            return f"((wide){high}u * ((wide)1 << 64) + {low}u)" if high else f"(wide){low}u"
        if word.startswith("(") or word.endswith("("):
            return f"(wide){word}"
        # Unlike a cast, a sum leaves a pointer as it is.
        return "((wide)0 + " + re.sub(_INDEX, lambda index: f"[{widened(index[0][1:-1])}]", word) + ")"

    return re.sub(rf"\(unsigned[ a-z]*\)|\w+\(|(?:(?<!&)[*&])*\w+(?:(?:\.|->)\w+|{_INDEX})*", widen, formula)


def _computed(text):
    """Even without optimisation gcc folds `x + 1 > x` and the like, and so misses their overflow."""
    return either("", "COMPUTED(") + text + either("", ")")


def _bound(expression, level):
    text, own = expression
    return text if own >= level else f"({text})"


def _binary(left, sign, right):
    level = _BINDING[sign]
    return _computed(f"{_computed(_bound(left, level))} {sign} {_bound(right, level + 1)}"), level


class Expressions:
    """`variables` are the integer variables in scope. `others` are lvalues and constants of other kinds."""

    def __init__(self, random):
        self.random = random
        self.variables, self.memory, self.constants, self.arrays = [], [], [], []

    def chance(self, share):
        return self.random.random() < share

    def pick(self, *options):
        return self.random.choice(options)

    def type(self):
        return self.pick(*(UNSIGNED if self.chance(0.4) else SIGNED))

    def variable(self):
        return self.pick(*self.variables)

    def small(self):
        return str(self.pick(0, 0, 1, 1, 1, 2, 2, 3, 4, 5, 7, 10, -1, -2, -3, -7))

    def constant(self):
        return self.small() if self.chance(0.75) else self.pick(*EDGES, *self.constants * 3)

    def element(self):
        name, length = self.pick(*self.arrays)
        variable = self.variable()
        return f"{name}[{self.pick(variable, f'{variable} & 1', f'(unsigned){variable} % {length}', '0')}]"

    def value(self, depth=2):
        return self._value(depth)[0]

    def operand(self, depth=1):
        return _bound(self._value(depth), _UNARY)

    def condition(self, depth=1):
        return self._condition(depth)[0]

    def formula(self):
        """An ACSL predicate, and the same in C."""
        x, y, sign = self.variable(), self.variable(), self.pick(*COMPARISONS)
        atom = self.pick(
            f"{x} {sign} {y} + {self.small()}", f"{x} + 1 > {x}", f"{x} % 3 {sign} {y} / 2", f"{x} >= 0"
        )
        low, high = self.pick(-200, -1, 0), self.pick(10, 255, 70000)
        ours, theirs = self.pick(
            (atom, atom),
            (atom, atom),
            (f"{low} <= {x} <= {high}", f"{low} <= {x} && {x} <= {high}"),
            (f"{y} > 1 ==> {atom}", f"!({y} > 1) || {atom}"),
        )
        return ours, widened(theirs)

    def _leaf(self):
        roll = self.random.random()
        if roll < 0.05 and self.memory:
            return self.pick(*self.memory)
        if roll < 0.08 and self.arrays:
            return self.element()
        if roll < 0.11:
            return f"sizeof({self.pick(self.type(), self.variable(), self.variable() + ' + 1')})"
        return self.variable() if roll < 0.75 else self.constant()

    def _value(self, depth):
        roll = self.random.random()
        if depth == 0 or roll < 0.2:
            return self._leaf(), _UNARY
        left = self._value(depth - 1)
        if roll < 0.5:
            return _binary(left, self.pick("+", "-"), self._value(depth - 1))
        if roll < 0.67:
            factor = self.pick("2", "3", "-2", "4", "7", "3u", "10", "-1", "256L", self.variable())
            return _binary(left, self.pick("*", "/", "%"), (factor, _UNARY))
        if roll < 0.73:
            mask = self.pick("1", "3", "6", "255", "0xf0", "~3", "-1", "0x80000000", "~1u", self.variable())
            return _binary(left, self.pick("&", "&", "|", "^"), (mask, _UNARY))
        if roll < 0.79:
            count = self.pick("1", "2", "5", "24", "31"), _UNARY
            if self.chance(0.5):
                return _binary(left, ">>", count)
            # Shifting a negative number left is undefined, and no check speaks of it.
            return _binary(_binary(left, "&", (self.pick("255", "0xffffu"), _UNARY)), "<<", count)
        if roll < 0.92:
            prefix = self.pick("- ", "~", "!", "+ ", *[f"({self.type()})"] * 4)
            return _computed(prefix + _bound(left, _UNARY)), _UNARY
        if roll < 0.96:
            return f"{self.condition(0)} ? {left[0]} : {self.value(depth - 1)}", 0
        return self._condition(depth - 1)

    def _condition(self, depth):
        roll = self.random.random()
        if depth and roll < 0.25:
            return _binary(self._condition(depth - 1), self.pick("&&", "||"), self._condition(depth - 1))
        if depth and roll < 0.3:
            return f"!({self.condition(depth - 1)})", _UNARY
        if roll < 0.35:
            return self.variable(), _UNARY
        left = self._value(depth) if self.chance(0.5) else (self.variable(), _UNARY)
        return _binary(left, self.pick(*COMPARISONS), self._value(0))
