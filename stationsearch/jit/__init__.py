"""What compiled loops need: decorators, a cache, arrays and random numbers."""
