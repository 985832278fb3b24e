"""The papers' own methods, in plain Python, so that they answer without compiling."""
