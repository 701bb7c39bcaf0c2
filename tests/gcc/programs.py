"""Random C programs, as marked-up lines (see `expressions`).

A line holds at most one loop head, one input and one assertion, so line numbers name them all.
Side effects stand only where C fixes their order. Names at file level end in the seed, so that
many programs fit in one run of gcc.
"""

from .expressions import either, for_gcc
from .ordinary import Ordinary
from .writer import STATIC

HEAD = either("", "HEAD, ")
"""Where gcc's copy evaluates the invariant that we gave for this line."""
_AT_HEAD = either("", "HEAD; ")
_HEADERS = ["assert", "ctype", "limits", "stdbool", "stdint", "stdio", "stdlib", "string", "time"]
_EXTERNALS = (
    "extern void touch(int *); extern void poke(void); extern void keep(int *); extern int ask(void);"
)


def generate(seed):
    return _Writer(seed).program()


def _compound(target, sign, operand):
    """In `a[i] += x`, gcc would narrow the sum, and read the element before it tests the index."""
    return f"{target} {either(f'{sign}= ', f'= COMPUTED({target} {sign} (')}{operand}{either('', '))')};"


class _Writer(Ordinary):
    def program(self):
        self.lines += [either(f"#include <{header}.h>", "") for header in _HEADERS] + [either(_EXTERNALS, "")]
        if self.chance(0.3):
            names = [self.shared("E") for _ in range(3)]
            self.say(f"enum {{ {names[0]}, {names[1]} = {self.small()}, {names[2]} }};")
            self.constants += names
        if self.chance(0.2):
            self.constants.append(self.shared("M"))
            self.say(f"#define {self.constants[-1]} ({self.small()} + 2)")
        for _ in range(self.pick(0, 0, 1, 2)):
            start = self.pick("", f" = {self.constant()}")
            self.declare(self.shared("g"), self.type(), start, self.pick("", "static ") + STATIC)
        self.definitions()
        for _ in range(self.pick(0, 0, 1, 1, 2)):
            self.function()
        self.callbacks()
        self.main()
        return self.lines

    def function(self):
        name, result, type = self.shared("f"), self.type(), self.type()
        self.pointers = pointer = self.chance(0.3)
        recursive = not pointer and self.chance(0.15)
        requires = self.chance(0.15) and self.pick("a >= 0", "a != b", "b < 100")
        ensures = self.chance(0.15) and self.pick("\\result >= 0", "\\result != a", "\\result <= 255")
        clauses = f"requires {requires}; " * bool(requires) + f"ensures {ensures}; " * bool(ensures)
        if clauses:
            self.say(either(f"/*@ {clauses}*/", ""))
        promise = (ensures or "1").replace("\\result", "(wide)result").replace("a", "first")
        leave = either("return ", f"RETURN({result}, {promise}, ") + "{}" + either("", ")") + ";"
        entry = either("", f" wide first = a; REQUIRE({(requires or '1').replace('a', 'first')});")
        with self.block(
            f"{self.pick('', 'static ')}{result} {name}({type} a, int b{', int *p' * pointer}) {{{entry}"
        ):
            self.variables += ["a", "b"]
            self.ints.append("b")
            self.memory += ["*p"] * pointer
            if self.chance(0.3):
                self.declare("calls", self.type(), self.pick("", " = 1"), "static " + STATIC)
                self.say("calls++;")
            if recursive:
                self.say(f"if (b > 0 && b < 4) {self.variable()} = {name}(a, b - 1);")
            self.exits, self.budget = [lambda: leave.format(self.value(1))], self.pick(1, 2, 3)
            self.statements(self.budget)
            self.say(leave.format(self.value()))
        self.functions.append((name, pointer))

    def main(self):
        self.in_main, self.pointers = True, self.chance(0.35)
        with self.block(f"int {either('main', f'main_{self.seed}')}(void)"):
            self.declare("n", "int", self.pick(either("", " = INPUT"), " = ask()", f" = {self.small()}"))
            for name in "xyz"[: self.pick(1, 2, 2, 3)]:
                start = self.pick(self.input(), self.constant(), self.constant(), self.value(1))
                self.declare(name, self.type(), f" = {start}")
            if self.chance(0.5):
                wish = self.pick("n > 0", "n < -2", "n > 2 && n < 9")
                self.say(f"{self.pick('assume', '__VERIFIER_assume')}({wish});")
            self.unmodelled()
            self.objects()
            self.exits = [lambda: self.pick("return 0;", "exit(1);", "abort();")]
            self.budget = self.pick(3, 4, 5, 7)
            # Here few runs have ended yet, and most values are still known exactly.
            for _ in range(self.pick(0, 0, 2, 4)):
                self.pick(*self.ordinary())()
            self.statements(2)
            self.loop()
            self.statements(self.budget)
            self.probe()
            self.say("return 0;")

    def unmodelled(self):
        if self.pointers:
            self.say(f"int *p = &{self.pick(*self.ints)};")
            self.memory.append("*p")
        if self.chance(0.2):
            self.say(f"int v[4] = {{1, {self.small()}}};")
            self.arrays.append(("v", 4))
        elif self.chance(0.08):
            self.say("int m = (n & 3) + 2; int w[m]; memset(w, 0, sizeof w);")
            self.arrays.append(("w", "m"))
        if self.chance(0.25):
            declaration, place = self.pick(
                ("struct { int f; char c; } s = {1, 2};", "s.f"),
                ("union { unsigned u; unsigned char c; } s = {258};", "s.c"),
                ("volatile int port = 3;", "port"),
            )
            self.say(declaration)
            self.memory.append(place)

    def statements(self, most):
        for _ in range(self.random.randint(min(1, most), max(most, 1))):
            self.budget -= 1
            kinds = [self.assignment] * 6 + [self.effects, self.effects, self.check, self.check]
            kinds += self.ordinary()
            kinds += [self.call] * 3 * bool(self.functions) + [self.indirect] * 3 * self.pointers
            kinds += [self.leave] * (1 + 2 * bool(self.loops))
            if self.budget > 0 and self.depth < 4:
                kinds += [self.branch, self.branch, self.switch, self.scope, self.skip, self.loop]
            self.pick(*kinds)()

    def target(self):
        if self.arrays and self.chance(0.2):
            return self.element()
        return self.pick(*self.memory) if self.memory and self.chance(0.15) else self.variable()

    def assignment(self):
        target = self.target()
        self.say(
            self.pick(
                f"{target} = {self.value()};",
                f"{target} = {self.pick(self.value(), self.input())};",
                _compound(target, self.pick("+", "-"), self.pick(self.small(), self.value(1))),
                _compound(target, self.pick("*", "/", "%", "&", "|", "^", ">>"), self.pick(1, 2, 3, 7)),
                self.pick(
                    either(f"({target})++;", for_gcc(_compound(target, "+", 1))),
                    either(f"--{target};", for_gcc(_compound(target, "-", 1))),
                ),
            )
        )

    def effects(self):
        x, y = self.random.sample(sorted(set(self.variables)), 2)
        step = self.pick(f"{y}++", f"++{y}", f"{y}--", f"({y} += 2)", f"({y} = {self.constant()})")
        self.say(
            self.pick(
                f"{x} = {step};",
                f"{x} = ({step}, {y} + 1);",
                f"{x} = ({self.condition(0)}) {self.pick('&&', '||')} {step};",
                f"{x} = {step} ? {y} : {self.constant()};",
                f"{x} = {self.condition(0)} ? {step} : {y};",
                f"if ({step} > 1 {self.pick('&&', '||')} {x}-- < {y}) {y} = {x};",
            )
        )

    def indirect(self):
        name = self.pick(*self.ints, *["p[0]"])
        lasting = self.depth == 1 and self.in_main
        self.say(
            self.pick(
                f"*p = {self.value(1)};",
                "(*p)++;",
                f"{{ int *q = &{name}; q[0] = {self.small()}; }}",
                f"*(char *)&{self.pick(*self.ints or ['*p'])} = 1;",
                f"p = &{name};" if lasting else "*p -= 2;",
                f"keep(&{name});" if lasting else "touch(p);",
                "poke();",
            )
        )

    def call(self):
        name, pointer = self.pick(*self.functions)
        address = f", &{self.number()}" * pointer
        call = f"{self.callee(name)}({self.value(1)}, {self.value(0)}{address})"
        self.say(
            self.pick(f"{self.variable()} = {call};", f"{call};", f"if ({call} > 1) {self.variable()}++;")
        )

    def leave(self):
        jump = (
            self.pick("break;", "continue;") if self.loops and self.chance(0.7) else self.pick(*self.exits)()
        )
        self.say(f"if ({self.condition()}) {jump}")

    def check(self):
        roll, x = self.random.random(), self.variable()
        if roll < 0.3:
            self.probe()
        elif roll < 0.45:
            ours, theirs = self.formula()
            self.say(either(f"/*@ assert {ours}; */ ;", f'CLAUSE("assert", __LINE__, {theirs});'))
        elif roll < 0.55:
            self.say(f"if ({x} == {self.constant()} && ({self.condition(0)})) reach_error();")
        else:
            likely = self.pick(
                f"{x} != {self.constant()}", f"{x} >= 0", f"{x} < 256", f"{x} != {self.operand()}"
            )
            self.say(f"assert({likely}{f' || ({self.condition(0)})' * self.chance(0.4)});")

    def branch(self):
        with self.block(f"if ({self.pick(self.condition(), self.condition(), '__VERIFIER_nondet_bool()')})"):
            self.statements(2)
            if self.chance(0.5):
                self.lines.append("  " * (self.depth - 1) + "} else {")
                self.statements(1)

    def switch(self):
        with self.block(f"switch ({self.value(1)})"):
            for label in self.random.sample(["case 0", "case 1", "case -1", "case 3 ... 5", "default"], 3):
                self.say(f"{label}: ;")
                self.assignment()
                if self.chance(0.6):
                    self.say("break;")

    def scope(self):
        with self.block(""):
            name = self.pick("t", self.pick(*[name for name in self.variables if name not in "ab"], "t"))
            self.declare(name, self.type(), f" = {self.pick(self.constant(), self.input())}")
            self.statements(2)

    def skip(self):
        label = self.fresh("out")
        self.exits.append(lambda: f"goto {label};")
        self.say(f"if ({self.condition(0)}) goto {label};")
        self.statements(2)
        self.exits.pop()
        self.say(f"{label}: {_AT_HEAD};")

    def loop(self):
        counter, type = self.fresh("i"), self.pick("int", "int", self.type().replace("_Bool", "int"))
        bound = self.pick("2", "3", "5", "10", "300", self.variable(), self.variable())
        start, test, step = self.pick(
            ("0", f"{counter} < {bound}", f"{counter}++"),
            ("0", f"{counter} < {bound}", f"{counter}++"),
            (bound, f"{counter} > 0", f"{counter}--"),
            (
                self.small(),
                f"{counter} {self.pick('<=', '!=')} {bound}",
                f"{counter} += {self.pick(1, 2, 3)}",
            ),
            ("0", "__VERIFIER_nondet_bool()", f"{counter}++"),
        )
        kind = self.pick("for", "for", "while", "while", "do", "goto", "into")
        with self.block(""):
            if kind != "for":
                self.declare(counter, type, f" = {start}")
            if kind == "goto":
                self.say(f"again{counter}: {_AT_HEAD};")
                self.statements(2)
                self.say(f"{step};")
                self.say(f"if ({test}) goto again{counter};")
            else:
                self.structured(kind, counter, f"{type} {counter} = {start}", test, step)
            if kind != "for" and self.chance(0.4):
                self.say(f"assert({counter} {self.pick('==', '>=', '<=')} {self.pick(bound, '0')});")

    def structured(self, kind, counter, declaration, test, step):
        head = HEAD
        if kind == "into":
            self.say(f"if ({self.condition(0)}) goto into{counter};")
        elif self.chance(0.15):
            ours, theirs = self.formula()
            self.say(either(f"/*@ loop invariant {ours}; */", ""))
            head = either("", f"INVARIANT({theirs}), HEAD, ")
        opening, closing = {
            "for": (f"for ({declaration}; {head}{test}; {step})", "}"),
            "do": (f"do {{ {head}{either('', '0;')}", f"}} while ({test});"),
        }.get(kind, (f"while ({head}{test})", "}"))
        self.loops += 1
        with self.block(opening, closing):
            if kind == "for":
                self.variables.append(counter)
            else:
                self.say(f"{step};")
            if kind == "into":
                self.say(f"into{counter}: {_AT_HEAD};")
            self.statements(3)
        self.loops -= 1
