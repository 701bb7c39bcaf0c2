/* Runs each program on each input, in a process of its own. Writes  PROGRAM INPUT WHAT LINE VALUE. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

extern int (*programs[])(void);
static int program, input;
int line;

const char *__asan_default_options(void) {
    return "detect_leaks=0:detect_stack_use_after_return=1:handle_sigill=1:symbolize=0";
}

void tell(const char *what, long value) { dprintf(1, "%d %d %s %d %ld\n", program, input, what, line, value); }
void fail(const char *kind) { tell(kind, 0), _exit(0); }
void __asan_on_error(void) { fail("memory"); }
int __VERIFIER_nondet_int(void) { return input; }

int main(int argc, char **argv) {
    for (; programs[program]; program++)
        for (input = 0; input < atoi(argv[1]); input++) {
            int status;
            if (!fork()) _exit(programs[program]());
            if (wait(&status) < 0 || status) return 1;
        }
    return 0;
}
