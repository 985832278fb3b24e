"""Rebalancing with few moves: ejection chains that start from today's line."""
