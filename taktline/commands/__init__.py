"""One folder for each command: its function, answer, command line, terminal view and report."""
