"""Conflicts, repairs, redundancy and differences. CP-SAT is loaded only where it is needed."""
