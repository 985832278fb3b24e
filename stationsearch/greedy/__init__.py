"""Filling stations by a priority rule in plain Python, under every kind of rule."""
