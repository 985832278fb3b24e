"""The search for two-sided lines: a beam over stations, each filled on both sides at once."""
