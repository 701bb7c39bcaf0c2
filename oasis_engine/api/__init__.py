"""Text or a path in, results out: the one entry point of the command line and the server."""
