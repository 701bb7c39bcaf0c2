"""What `oasis lower` prints has the verdict of the program, for us and for z3."""

import pytest
import z3

from oasis_engine.frontend.export import to_horn, to_sygus
from tests.c.memory import CHECKS, HEADERS
from tests.support import problem_of

from .support import verdict

ODD_NAMES = """
    (synth-inv i ((|a b| Int) (pc Int) (pc! Int) (inv Bool) (|\\| Int)))
    (declare-var pc Int)
    (define-fun any () Int pc)
    (define-fun p ((a Int) (b Int) (c Int) (d Bool) (e Int)) Bool (and (= a b c e 0) d))
    (define-fun t ((a Int) (b Int) (c Int) (d Bool) (e Int) (A Int) (B Int) (C Int) (D Bool) (E Int)) Bool
        (and (> any 0) (= A (+ a any)) (= B c) (= C A) (= D d) (= E e)))
    (define-fun q ((a Int) (b Int) (c Int) (d Bool) (e Int)) Bool (and d (< b (+ a LIMIT))))
    (inv-constraint i p t q)"""
PROGRAMS = {
    "one loop": ("loop", "x = 0; while (x < 3) x++; assert(x == 2 + LIMIT);"),
    "no loop": ("loop", "assume(x >= 0); assert(x + LIMIT > 0);"),
    "no state": ("loop", "while (*) { assert(LIMIT); }"),
    "before a loop that is never reached": (
        "loop",
        "assume(x >= 0); assert(x > -LIMIT); assume(0); while (*) x++;",
    ),
    "two loops": ("loop", "x = 0; while (x < 2) x++; y = x; while (y > 0) y--; assert(y < LIMIT);"),
    "one input twice": ("loop", "x = y = unknown(); while (*) x = y = unknown(); assert(x < y + LIMIT);"),
    "truncation": ("loop", "x = -7; while (*) x = x / 2; assert(x < LIMIT);"),
    "types": (
        "c",
        "void f(unsigned char c, int div, int let) { while (div < let) div++; assert(c < 255 + LIMIT); }",
    ),
    "overflow": ("c", "void f(int x) { x++; while (unknown()) {} assert(x > -2147483647 - LIMIT); }"),
    "a call": (
        "c",
        "int f(int i) { while (i < 2) i++; return i; }"
        "int main() { int i = 0; assert(f(i) < 2 + i + LIMIT); }",
    ),
    "odd names": ("sygus", ODD_NAMES),
}


@pytest.mark.parametrize(("limit", "expected"), [("1", "safe"), ("0", "unsafe")])
@pytest.mark.parametrize("name", PROGRAMS)
def test_lowering_keeps_the_verdict(name, limit, expected):
    language, text = PROGRAMS[name]
    problem = problem_of(text.replace("LIMIT", limit), language)
    assert verdict(to_sygus(problem), "sygus") == expected
    solver = z3.SolverFor("HORN", ctx=z3.Context())
    solver.from_string(to_horn(problem))
    assert str(solver.check()) == {"safe": "sat", "unsafe": "unsat"}[expected]


MEMORY = {
    "cells": "int a[3] = {0}; for (int i = 0; i < 3; i++) a[i] = i; assert(a[2] < 2 + LIMIT);",
    "the bounds of a cell": "unsigned char a[4]; while (unknown()) {} assert(a[n & 3] < 255 + LIMIT);",
    "a walk": "int a[3]; for (int *p = a; p != a + 4 - LIMIT; p++) *p = 0;",
    "a freed block": "char *p = malloc(1); if (!p) return; if (!LIMIT) free(p); while (unknown()) {} *p = 0;",
    "a string": "char s[3], t[2 + LIMIT]; s[2] = 0; while (unknown()) {} t[strlen(s)] = 0;",
    "a copy": "char a[9]; assume(0 < n && n < 4); memset(a, 7, n); while (m) {} assert(*a + LIMIT > 7);",
    "bits": "unsigned char a = n, b = m; while (unknown()) {} assert((a & b) < 3 + LIMIT || b > 3);",
    "a shift": "if (n >= 0 && n < 4) assert(1 << n < 8 + LIMIT);",
}


def with_memory(name, limit):
    text = f"{HEADERS}void f(int n, int m) {{ {MEMORY[name].replace('LIMIT', limit)} }}"
    return problem_of(text, "c", checks=CHECKS)


@pytest.mark.parametrize(("limit", "expected"), [("1", "sat"), ("0", "unsat")])
@pytest.mark.parametrize("name", MEMORY)
def test_horn_clauses_have_memory_exactly(name, limit, expected):
    solver = z3.SolverFor("HORN", ctx=z3.Context())
    solver.from_string(to_horn(with_memory(name, limit)))
    assert str(solver.check()) == expected


@pytest.mark.parametrize("name", MEMORY)
def test_sygus_has_no_array_and_loses_no_failure(name):
    assert verdict(to_sygus(with_memory(name, "0")), "sygus") == "unsafe"


def test_a_quantifier_is_named_as_an_approximation():
    text = "/*@ requires \\forall integer k; 0 <= k < 3 ==> a[k] > 0; */ int f(int *a) { return 1 / a[1]; }"
    clauses = to_horn(problem_of(text, "c"))
    assert "stands for a quantified formula" in clauses and z3.parse_smt2_string(clauses, ctx=z3.Context())


def test_an_approximation_is_named():
    text = to_sygus(problem_of("void f(float a) { int x = a; while (x > 0) x--; assert(x == 0); }", "c"))
    assert "stands for floating-point arithmetic" in text.splitlines()[0]


def test_products_change_the_logic():
    assert "(set-logic NIA)" in to_sygus(problem_of("while (*) x = x * y; assert(x != 3);", "loop"))
