/* Runs generated programs. It takes the place of the sanitiser's library, so that a run ends at its
 * first undefined step and the next one can start in the same process.
 *
 * Reads  PROGRAM FUEL SEED LENIENT HEEDING COUNT (LINE VALUE)*  and writes  OUTCOME LINE JUDGED.
 * Only a run that is heeding ends at a false written invariant.
 * With a seed, inputs are random. A lenient run goes on after a signed overflow, unless it is at the
 * line LENIENT, and then no longer tests invariants.
 */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern int (*programs[])(void);
extern char __start_state[], __stop_state[];
__attribute__((section("state"))) int *kept;
int judging, trusting, heeding;
long judged;

static jmp_buf done;
static long fuel, count, lenient;
static unsigned long seed;
static struct reading { int line; unsigned long value; } *readings;
static long cursors[1000];

void finish(const char *outcome, int line) {
    printf("%s %d %ld\n", outcome, line, judged);
    longjmp(done, 1);
}

void spend(void) {
    if (fuel-- == 0) finish("fuel", 0);
}

static unsigned long next(void) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return seed >> 33;
}

unsigned long input(int line) {
    if (seed) {
        unsigned long near = next() % 14 - 4;
        if (next() % 5) return near;
        static const int bits[] = {7, 8, 15, 16, 31, 31, 32, 63};
        return next() % 4 ? (1ul << bits[next() % 8]) + near % 4 - 2 : next() * next();
    }
    while (cursors[line] < count) {
        struct reading reading = readings[cursors[line]++];
        if (reading.line == line) return reading.value;
    }
    return 0;
}

int discard(const char *format, ...) { return 0; }
void touch(int *place) { *place ^= 5; }
void keep(int *place) { kept = place; }
void poke(void) { if (kept) touch(kept); }

struct place { const char *file; int line, column; };

/* A formula that is judged as C must be defined. One in 128 bits may just have run out of them. */
static void undefined(const char *kind, struct place *at) {
    finish(judging == 2 ? "claim" : judging ? "end" : kind, at->line);
}

static void overflow(struct place *at) {
    if (judging || !lenient || at->line == lenient) undefined("overflow", at);
    trusting = 0;
}

void __ubsan_handle_add_overflow(void *at, void *a, void *b) { overflow(at); }
void __ubsan_handle_sub_overflow(void *at, void *a, void *b) { overflow(at); }
void __ubsan_handle_mul_overflow(void *at, void *a, void *b) { overflow(at); }
void __ubsan_handle_negate_overflow(void *at, void *a) { overflow(at); }
void __ubsan_handle_shift_out_of_bounds(void *at, void *a, void *b) { overflow(at); }
void __ubsan_handle_divrem_overflow(void *at, void *a, void *b) { undefined(b ? "overflow" : "division", at); }
void __ubsan_handle_out_of_bounds(void *at, void *index) { undefined("bounds", at); }
void __ubsan_handle_vla_bound_not_positive(void *at, void *bound) { undefined("undefined", at); }
void __ubsan_handle_type_mismatch_v1(void *at, void *pointer) { undefined("undefined", at); }
void __ubsan_handle_pointer_overflow(void *at, void *a, void *b) { undefined("undefined", at); }
void __ubsan_handle_load_invalid_value(void *at, void *value) { undefined("undefined", at); }
void __ubsan_handle_nonnull_arg(void *at) { undefined("undefined", at); }

int main(void) {
    size_t size = __stop_state - __start_state;
    char *start = memcpy(malloc(size), __start_state, size);
    int program;
    while (scanf("%d %ld %lu %ld %d %ld", &program, &fuel, &seed, &lenient, &heeding, &count) == 6) {
        readings = realloc(readings, (count + 1) * sizeof *readings);
        for (long i = 0; i < count; i++)
            if (scanf("%d %lu", &readings[i].line, &readings[i].value) != 2) return 1;
        memcpy(__start_state, start, size);
        memset(cursors, 0, sizeof cursors);
        judging = judged = 0;
        trusting = 1;
        if (!setjmp(done)) {
            programs[program]();
            finish("end", 0);
        }
    }
    return 0;
}
