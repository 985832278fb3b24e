"""The table of methods, and running them against the clock."""
