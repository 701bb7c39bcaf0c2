"""The machine and the compiler that a file is read for: predefined macros, include paths and type sizes."""
