// The block has no room for the terminating zero.
#include <stdlib.h>

char *stars(size_t count) {
  char *text = malloc(count);
  if (!text || count < 2) return text;
  for (size_t i = 0; i < count; i++) text[i] = '*';
  text[count] = 0;
  return text;
}
