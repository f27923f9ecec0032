/* cmocka, with the headers that it expects to come first. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* cmocka does not declare that a failure ends the test, so the analyser would go on past it. */
#ifdef __clang_analyzer__
#undef assert_true
#undef fail
#define assert_true(condition) ((condition) ? (void)0 : __builtin_abort())
#define fail() __builtin_abort()
#endif
