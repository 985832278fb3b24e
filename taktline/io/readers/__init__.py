"""Readers of tables and benchmark files. Each gives the syntax tree of a rule file."""
