"""The command line: the program, and the options that its commands share."""
