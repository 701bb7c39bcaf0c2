#define CAT(a, b) a##b
#define SHOW(x, ...) #x, __VA_ARGS__ __VA_OPT__(,) \
  __LINE__
#define TWICE(f) f(f(1))
#if defined(CAT) && (3 << 2) / 'a' > -1u || __has_include(<x.h>)
#pragma once
#elif !UNSET ? 1 : 0
#error no
#else
#undef CAT
#endif
#ifndef TWICE
#include "missing.h"
#endif
int CAT(x, 1) = TWICE(-); char *s[] = { SHOW(a "b", L"c") }; /* c */ // d
