"""From several tables of one product to one: what is kept, and what is disputed. No solver."""
