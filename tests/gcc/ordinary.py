"""What ordinary C has beyond integers: the library, macros, structs, function pointers, and unread headers.

What a missing header would define is written for gcc alone.
"""

from .expressions import COMPARISONS, either, for_gcc, for_us
from .writer import STATIC, Writer


def _computed(text):
    return either(for_us(text), f"COMPUTED({for_gcc(text)})")


class Ordinary(Writer):
    def __init__(self, seed):
        super().__init__(seed)
        self.has_macros, self.has_structs = self.chance(0.35), self.chance(0.35)
        self.lacks_header, self.has_callbacks = self.chance(0.2), self.chance(0.35)

    def own(self, name):
        return f"{name}_{self.seed}"

    def ordinary(self):
        """The kinds of statement that can stand here."""
        kinds = [self.library, self.result] + [self.macro] * 3 * self.has_macros
        kinds += [self.unread] * 3 * self.lacks_header
        return kinds + self.in_main * (
            [self.record] * 3 * self.has_structs + [self.sort] * self.has_callbacks
        )

    def observe(self, place):
        """An assertion that a wrong guess about the place's type or value would prove."""
        bound = self.pick("0", "0", self.small(), "128", "256", "INT_MAX")
        # A counterexample to a later check must be able to go round one that cannot be decided.
        with self.block("if (__VERIFIER_nondet_int() == 1)"):
            if place in self.variables and self.chance(0.8):
                self.probe(place)
            else:
                self.say(f"assert({_computed(place)} {self.pick(*COMPARISONS)} {bound});")

    def definitions(self):
        own = self.own
        if self.has_macros:
            self.say(f"#define {own('MAX')}(a, b) ((a) > (b) ? (a) : (b))")
            self.say(f"#define {own('LOOSE')}(a) a & 6 | 1")
            self.say(
                f"#define {own('SWAP')}(a, b) do {{ __typeof__(a) held = a; a = b; b = held; }} while (0)"
            )
            self.say(f"#define {own('CHECK')}(c, ...) if (!(c)) {{ __VA_ARGS__; assert(0); }} else (void)0")
            self.say(f"#define {own('UNSIGNED')}(digits) digits ## u")
            self.say(f"#define {own('RATIO')}(a, b) {_computed('(a) / (b)')}")
            self.say(f"#if {self.pick('-1 < 0u', 'INT_MAX > 32767', 'CHAR_MIN < 0', 'defined UINT8_MAX')}")
            for closing in ("#else", "#endif"):
                self.say(f"#define {own('CHOSEN')} ({self.constant()})")
                self.say(closing)
            self.constants.append(own("CHOSEN"))
        if self.has_structs:
            packed = self.pick("", "", "__attribute__((packed)) ")
            members = f"{self.type()} f; unsigned u : 3; int i : 4; short a[3]; union {{ int w; char c; }};"
            self.say(f"typedef struct {packed}{{ {members} }} {own('record')};")
            self.constants.append(f"sizeof({own('record')})")
        if self.lacks_header:
            self.say(either('#include "absent.h"', f"typedef {self.type()} {own('secret')}_t;"))
            self.say(either("", f"#define {own('LIMIT')} {self.pick(1, 2, 3, '2u')}"))
            self.say(either("", f"#define {own('CLEAR')}(x) ((x) = 0)"))
            self.say(either("", f"#define {own('RESTART')}() (n = {self.small()})"))
            self.say(either("", f"static {self.type()} {own('fetch')}(void) {{ return {self.constant()}; }}"))

    def callbacks(self):
        if not self.has_callbacks:
            return
        self.declare(compared := self.own("compared"), "int", "", "static " + STATIC)
        self.say(f"static int {self.own('order')}(const void *a, const void *b) {{")
        self.say(f"  assert({compared} != {self.small()});" * self.chance(0.3))
        self.say(f"  {compared} = 1; return 0; }}")
        for name, _ in self.functions:
            self.say(f"static __typeof__({name}) *const to_{name}[] = {{{name}, &{name}}};")

    def objects(self):
        """Those of `main`."""
        if self.has_structs:
            self.say(
                f"{self.own('record')} r = {{{self.constant()}, 7, -2, {{1}}}}, other = {{0}}, *to = &r;"
            )
            self.say(f"struct tm when = {{{self.small()}}};")
            self.memory += ["r.f", "r.u", "r.i", "to->f", "to->u", "other.w", "other.c", "when.tm_sec"]
            self.arrays.append((self.pick("r.a", "to->a"), 3))
        if self.lacks_header:
            self.say(f"{self.own('secret')}_t secret = {self.constant()};")
            self.say(f"int sized[{self.own('LIMIT')}] = {{0}};")
            self.memory.append("secret")
            self.arrays += [("sized", 3)] * self.chance(0.5)

    def callee(self, name):
        if not (self.has_callbacks and self.in_main):
            return name
        x = self.variable()
        return self.pick(
            name, f"(*{name})", f"(&{name})", f"to_{name}[{x} & 1]", f"({x} ? {name} : *to_{name})"
        )

    def sort(self):
        order, compared = self.own("order"), self.own("compared")
        self.say(f"{compared} = 0;")
        self.say(
            self.pick(
                f"qsort((int[]){{2, 1}}, 2, sizeof(int), {order});",
                f"{{ struct {{ __typeof__({order}) *run; }} job = {{{order}}}; job.run(0, 0); }}",
            )
        )
        self.say(f"if (__VERIFIER_nondet_int() == 1) assert({compared} == 0);")

    def library(self):
        number = self.number()
        x, y = self.variable(), self.variable()
        scanned = self.pick("%d", "%*d %d", "%*d%n")
        self.say(
            self.pick(
                f'printf("%ld", (long){self.operand()});',
                f"touch(&{number});",
                f"memset(&{x}, 0, sizeof {x});",
                f"memcpy(&{number}, &(int){{{self.small()}}}, sizeof(int));",
                f"{x} = (int)(({y} & 7) * 1.5);",
                f"{x} = abs({number});",
                f"{x} = ask();",
                f'sscanf("{self.pick("12 -3", "4", "x")}", "{scanned}", &{number});',
                f'snprintf((char[9]){{0}}, 9, "{self.pick("%d%%%n", "%2d%n", "%1$d%2$n")}", 1, &{number});',
                f"frexp(8, &{number});",
            )
        )
        if self.chance(0.7):
            self.observe(number)

    def result(self):
        """Arithmetic on what the library returns is in the declared type, whatever the range is."""
        x, ascii = self.variable(), f"{self.variable()} & 127"
        call = self.pick(
            "rand()", "rand()", "rand() % 10", "getchar()", 'strlen("abc")', 'atoi("-7")', 'strcmp("a", "b")',
            'strtol("4294967296", 0, 10)', f"!isdigit({ascii})", f"toupper({ascii})",
            f"__builtin_popcount({x})", f"__builtin_bswap16({x})",
        )  # fmt: skip
        value = _computed(f"{_computed(call)} {self.pick('-', '-', '/', '%')} {self.pick(5, 4, -2, '3u')}")
        if self.chance(0.3):
            self.observe(value)
        else:
            self.say(f"{x} = {self.pick(value, f'{value} < 0')};")
            self.observe(x)

    def macro(self):
        own, (x, y) = self.own, self.random.sample(sorted(set(self.variables)), 2)
        self.say(
            self.pick(
                f"{x} = {own('MAX')}({self.value(1)}, {self.constant()});",
                f"{x} = {own('MAX')}({y} ^= 1, 0);",
                f"{x} = {own('LOOSE')}({y}) << 1;",
                f"{own('SWAP')}({x}, {y});",
                f"{own('CHECK')}({self.condition(0)}, {x} = 0, {y} = 1);",
                f"{x} = {y} < {own('UNSIGNED')}(3);",
                f"{x} = {own('RATIO')}({self.operand(0)}, {y});",
            )
        )
        self.observe(self.pick(x, x, y))

    def record(self):
        x, member = self.variable(), self.pick("r.f", "r.u", "r.i", "to->u", "other.c", "when.tm_sec")
        narrow = self.pick(member, "r.u", "to->u")
        self.say(
            self.pick(
                self.pick("other = r;", "*to = other;", "to = &other;", "memset(to, 0, sizeof *to);"),
                f"{x} = ({member} = {self.value(1)});",
                f"{x} = {_computed(f'{narrow} - 8')} < 0;",
                f"{x} = {_computed(f'{self.operand(0)} / {member}')};",
                f"{x} = {_computed(f'{member} % {self.variable()}')};",
                f"{{ struct {{ int *at; }} box = {{&{self.number()}}}; *box.at = {self.small()}; }}",
            )
        )
        self.observe(self.pick(x, x, x, member))

    def unread(self):
        own, x, limit = self.own, self.variable(), self.own("LIMIT")
        if self.in_main and self.chance(0.1):
            self.say(f"#if {limit} > 1")
            self.observe(x)
            self.say("#endif")
            return
        self.say(
            self.pick(
                f"{x} = ({own('secret')}_t){self.constant()};",
                f"{x} = {_computed(own('fetch') + '()')} < 0;",
                f"{x} = {self.pick(x, '-1')} < {limit};",
                f"{x} = {_computed(f'7 / ({limit} - 2)')};",
                f"{x} = sizeof({own('secret')}_t);",
                f"{own('CLEAR')}({x});",
                f"{own('RESTART')}();" if self.in_main else ";",
            )
        )
        self.observe(x)
