"""The checks that need no solver."""
