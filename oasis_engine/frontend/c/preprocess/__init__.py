"""Text to tokens with positions: directives, headers and macros."""
