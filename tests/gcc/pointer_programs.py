"""Small programs that use pointers, with one input `k` from 0 to 3.

Each pointer has eight bytes of integers ahead of it, so any statement may follow any other. A slip goes one
element further, which is as far as AddressSanitizer is sure to see. `SEE(e)` becomes an assertion.
"""

import random
import re

INPUTS = range(4)
_TYPES = """
struct cell { int tag; long wide; short low, high; int v[4]; unsigned flag : 3; int level : 5; int *link; };
union view { int words[2]; long whole; unsigned char bytes[8]; short halves[4]; };
struct pair { int first, second; };
""".strip().splitlines()
PRELUDE = [
    *_TYPES,
    "void *malloc(unsigned long), *calloc(unsigned long, unsigned long), *realloc(void *, unsigned long);",
    "void free(void *), exit(int), *memset(void *, int, unsigned long); unsigned long strlen(const char *);",
    "void *memmove(void *, const void *, unsigned long), *memcpy(void *, const void *, unsigned long);",
    "char *strcpy(char *, const char *), *strcat(char *, const char *); int __VERIFIER_nondet_int(void);",
]

# Each name with its definition. A `#` is a new number, and `@` tells one program's names from another's.
_GLOBALS = {
    "g@": "int g@[3] = {#, #};",
    "gp@": "int gs@[2] = {#, #}, *gp@ = gs@;",
    "put@": "void put@(int *to, int value) {\nto[1] = value;\n}",
    "add@": "void add@(int *to, int value) {\n*to ^= value;\n}",
    "pick@": "int *pick@(int *one, int *other, int which) {\nreturn which ? one : other;\n}",
    "swap@": "void swap@(int **one, int **other) {\nint *kept = *one; *one = *other; *other = kept;\n}",
    "turn@": "struct pair turn@(struct pair p) {\np.second ^= p.first; p.first = #; return p;\n}",
    "make@": "int *make@(int v) {\nint *n = malloc(8); if (!n) exit(0); n[0] = v; n[1] = #; return n;\n}",
    "stale@": "int *stale@(void) {\nint own[2] = {#, #}, *at = own; return at;\n}",
}
_LOCALS = {
    "a": "int a[4] = {#, #, #};",
    "b": "int b[2] = {#, #};",
    "m": "int m[2][2] = {{#, #}, {#, #}};",
    "w": "long w = #;",
    "u": "union view u = {{#, #}};",
    "t": 'char t[8] = "abc";',
    "d": "struct pair d = {#, #};",
    "e": "struct pair e[2] = {{#, #}, {#, #}};",
    "s": "struct cell s = {#, #, #, #, {#, #, #, #}, 1, -2, b};",
    "r": "struct cell r[2] = {{.tag = #, .link = a}, {.v = {#, #}, .link = a + 2}};",
    "h": "int *h = calloc(3, sizeof(int)); if (!h) exit(0);",
    "p": "int *p = a;",
    "q": "int *q = b;",
    "pp": "int **pp = &p;",
    "all": "int *all[2] = {a + 1, b};",
    "z": "struct cell *z = &s;",
    "c": "unsigned char *c = (unsigned char *)b;",
}
_RULES = {
    "bit": ["0", "1", "(k & 1)", "(k >> 1)", "(k == 2)"],
    "slip": ["2", "-1", "(k & 1) + 1", "k - 1 - (k > 2)"],
    "index": ["<bit>"] * 24 + ["<slip>"],
    "byte": ["0", "3", "4", "7", "k", "k + 4", "2 * k + 1"] * 3 + ["k + 5"],
    "count": ["8", "4", "4", "1", "5", "2 * k", "4 * <bit>"] * 3 + ["k + 6"],
    "test": ["k < 2", "k & 1", "k == 3", "<int> > 40", "$p == $q", "*$pp != $a"],
    "held": ["$p", "$p", "$q", "$q", "*$pp", "$all[<bit>]", "<cell>.link", "$gp@"],
    "plain": ["$a", "($a + <bit>)", "(&$a[2])", "$b", "$m[<bit>]", "$h", "($h + 1)", "($g@ + <bit>)"],
    "cast": ["((int *)&$w)", "$u.words", "((int *)&$d)", "((int *)&$e[<bit>])", "((int *)&<cell>.wide)"],
    "pointer": ["(<held>)"] * 6 + ["<plain>"] * 4 + ["<cast>", "(<cell>.v + 1)"],
    "cell": ["$s", "(*$z)", "$r[<bit>]"],
    "pair": ["$d", "$e[<bit>]", "$e[<bit>]", "(*(struct pair *)<pointer>)"],
    "int": ["<pointer>[<index>]"] * 6 + ["*<pointer>", "<cell>.tag", "<cell>.v[k]", "<pair>.second", "$a[k]"],
    "other": [
        "$c[<byte>]", "((char *)<pointer>)[<byte>]", "((short *)<pointer>)[k]",
        "((unsigned *)<pointer>)[<index>]", "$u.halves[k]", "$u.bytes[k]", "$u.whole", "$w", "<cell>.flag",
        "<cell>.level", "<cell>.high", "$t[k]",
    ],
    "place": ["<int>", "<int>", "<int>", "<other>"],
    "value": ["#", "-#", "k + #", "<place>", "<place>", "(<int> & 255) << k", "<int> >> k", "<int> ^ <int>"],
    "statement": [
        *["<place> = <value>;"] * 8,
        *["<held> = <pointer>;"] * 5,
        *["if (<test>) {\n<statement>\n}"] * 2,
        *["for (int i = 0; i < 2 + <bit>; i++) {\n<statement>\n<statement>\n}"] * 2,
        "if (<test>) {\n<statement>\n} else {\n<statement>\n}",
        "<place> ^= <value>;",
        "<held> = <test> ? <pointer> : <pointer>;",
        "$pp = <bit> ? &$q : &<held>;",
        "$z = &<cell>;",
        "$c = (unsigned char *)<pointer>;",
        "<cell> = <cell>;",
        "$d = <pair>;",
        "$e[<bit>] = $turn@($d);",
        "$d = (struct pair){<int>, <int>};",
        "memset(<pointer>, <bit> * #, <count>);",
        "memmove(<pointer>, <pointer>, <count>);",
        "memmove(&<held>, &<held>, sizeof(int *));",
        "memmove($r, $r + 1, sizeof *$r);",
        "{ char saved[9]; memcpy(saved, <pointer>, 8); memcpy(<pointer>, saved, 8); }",
        'strcpy($t, "wxyz" + k);',
        '$t[3] = 0; strcat($t, <bit> ? "12" : "34567" + <bit>);',
        "$put@(<pointer>, <value>);",
        "(<bit> ? $put@ : $add@)(<pointer>, #);",
        "$q = $pick@(<pointer>, <pointer>, <bit>);",
        "$swap@(&<held>, &<held>);",
        "$p = $make@(<value>);",
        "{ int *n = $make@(k);\n<held> = n; }",
        "for (int *at = <pointer>, *end = at + 1 + <index>; at < end; at++) *at = #;",
        "{ int *at = <pointer>; *at++ = #; *at ^= k; }",
        "$h = realloc($h, 12 + 4 * <bit>); if (!$h) exit(0); $h[2] = #;",
        "SEE(<place>)",
        "<risk>",
    ],
    "risk": [
        "if (<test>) free($h);",
        "if (k == 1) free(<held>);",
        "if (k == 2) <held> = 0;",
        "if (k == 3) $q = $stale@();",
        "{ int inner[2] = {#, #};\n$p = inner;\n<statement>\nif (k) $p = $a; }",
    ],
    "sight": ["SEE(<place>)"] * 6 + ["SEE($p == <pointer>)", "$t[7] = 0;\nSEE(strlen($t))"],
}  # fmt: skip


def generate(seed):
    chance, used = random.Random(seed), set()
    # With few of the choices, the statements of one program meet at the same objects.
    rules = {name: chance.sample(own, max(2, len(own) // 2)) for name, own in _RULES.items()}

    def expand(text, depth=0):
        def choose(found):
            options = rules[found[1]] if depth < 5 else _RULES[found[1]][:2]
            return expand(chance.choice(options), depth + 1)

        return re.sub(r"<(\w+)>", choose, text)

    body = expand("\n".join(["<statement>"] * chance.randint(3, 6) + ["<sight>"] * 3))
    used.update(re.findall(r"\$(\w+@?)", body))
    for name in reversed(_LOCALS):
        used.update(re.findall(r"\b[abps]\b", _LOCALS[name]) if name in used else ())
    text = "\n".join(
        [
            *(own for name, own in _GLOBALS.items() if name in used),
            "int MAIN(void) {",
            "int k = __VERIFIER_nondet_int(); if (k < 0 || k > 3) return 0;",
            *(own for name, own in _LOCALS.items() if name in used),
            body.replace("$", ""),
            "return 0; }",
        ]
    )
    return re.sub("#", lambda _: str(chance.randint(1, 99)), text).replace("@", f"_{seed}").splitlines()
