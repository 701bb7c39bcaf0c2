// An ACSL contract. The written invariant is true but too weak to prove
// the postcondition: the rest is inferred.

/*@ requires seconds >= 0;
    ensures 60 * \result <= seconds < 60 * \result + 60; */
int whole_minutes(int seconds) {
  int minutes = 0, left = seconds;
  //@ loop invariant left >= 0;
  while (left >= 60) {
    left -= 60;
    minutes++;
  }
  return minutes;
}
