"""`sweep` over a limit on moves or on operators."""
