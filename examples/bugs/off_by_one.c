// The last iteration writes past the end of the array.
#define DAYS 7

int clear_week(void) {
  int hours[DAYS];
  for (int day = 0; day <= DAYS; day++)
    hours[day] = 0;
  return hours[0];
}
