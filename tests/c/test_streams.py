"""A `FILE *` that the library is given must be open."""

import pytest

from tests.support import check_c, run

from .memory import CHECKS, HEADERS, check_memory


@pytest.mark.parametrize("compiler", [None, "none"])
def test_a_stream_that_may_not_be_there_says_what_it_needs(compiler):
    check_c(
        r"""
        #include <stdio.h>
        void first(void) {
          char line[8];
          FILE *in = fopen("in", "r");  // proved
          fgets(line, 8, in);           // unknown: needs the stream on line 5 can be opened
        }
        void mark(FILE *out) {
          fputc('x', out);              // unknown: needs \valid(out)
          fputc('x', stderr);
          fflush(NULL);
        }
        """,
        checks=CHECKS,
        compiler=compiler,
    )


def test_a_stream_is_used_between_its_opening_and_its_closing():
    check_memory(r"""
        void note(FILE *);
        void count(int n) {
          while (n-- > 0) {
            FILE *in = n ? fopen("in", "r") : stdin;
            if (!in) continue;
            getc(in);                   // proved
            fseeko(in, 0, SEEK_SET);    // proved
            fclose(in);                 // proved
          }
        }
        void twice(void) {
          FILE *out = fopen("out", "a");
          if (!out) return;
          fclose(out);                  // proved
          fclose(out);                  // violated
        }
        void never(void) {
          FILE *out = NULL;
          fputc('x', out);              // violated
        }
        void lent(void) {
          FILE *out = fopen("out", "w");
          if (!out) return;
          note(out);
          fclose(out);                  // unknown: the call of `note`
        }
        /*@ requires \valid(one) && \valid(other) && \valid(count); */
        void both(FILE *one, FILE *other, int *count) {
          fclose(one);                  // proved
          *count = 1;                   // proved
          fclose(other);                // unknown: overlap
        }
    """)


def test_a_standard_stream_may_be_any_other():
    check_memory("""
        void swap(void) {
          FILE *in = tmpfile();
          if (!in) return;
          stdin = in;
          assert(stdin != in);          // unknown
        }
    """)


def test_what_the_program_wrote_to_a_file_is_no_input():
    reading = """FILE *in = fopen("kept", "r"); if (in) assert(getc(in) == 'x');"""
    writing = """FILE *out = fopen("kept", "w"); if (!out) return 1; putc('x', out); fclose(out);"""
    texts = (f"{HEADERS}int main(void) {{ {body} }}" for body in (reading, writing + reading))
    assert [run(text, "c").verdict for text in texts] == ["unsafe", "unknown"]
