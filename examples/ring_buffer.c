// Everyday C. The hash, the float and the printf have no bearing on the
// array bounds or on the assertion, so they cost nothing.
#include <assert.h>
#include <stdint.h>
#include <stdio.h>

#define SLOTS 16

extern int next_sample(void);

uint32_t record(int samples) {
  int ring[SLOTS];
  int head = 0, filled = 0;
  uint32_t hash = 5381;
  double level = 0.0;
  for (int seen = 0; seen < samples; seen++) {
    int sample = next_sample();
    ring[head] = sample;
    head = head == SLOTS - 1 ? 0 : head + 1;
    if (filled < SLOTS) filled++;
    hash = hash * 33 ^ (uint32_t)sample;
    level = 0.9 * level + 0.1 * sample;
    printf("level %f\n", level);
  }
  assert(head <= filled);
  return hash;
}
