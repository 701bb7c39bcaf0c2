"""Plain data that every layer shares: hashable, picklable, printable."""
