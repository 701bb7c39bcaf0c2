// An unsigned char is never above 255.
// checks: termination
void send(unsigned char byte);

void send_up_to(unsigned char last) {
  for (unsigned char i = 0; i <= last; i++)
    send(i);
}
