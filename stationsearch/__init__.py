"""Bounds, the shared best balance, and the compiled searches over stations."""
