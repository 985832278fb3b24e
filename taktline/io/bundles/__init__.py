"""Readers of a bundle line's tables: skill matrices, and who does what."""
