"""One run of a method: its options, its clock, its best balance, and how searchers share it."""
