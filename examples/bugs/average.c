// If the first reading ends the series, the average divides by zero.
extern int next_reading(void);

int average(void) {
  int sum = 0, count = 0, reading;
  while ((reading = next_reading()) >= 0) {
    sum += reading;
    count++;
  }
  return sum / count;
}
