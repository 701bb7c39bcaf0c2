"""One cheap pass over all the checks of a function at once."""
