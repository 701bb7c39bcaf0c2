"""What pointers point to, and memory as plain variables: integers, and arrays of them."""
