"""Simulated annealing over the station and the place of each task."""
