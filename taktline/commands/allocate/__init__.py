"""`allocate`: who does what share of each operation on a bundle line."""
