"""Bundle lines: who does what share of each operation. Nothing here knows of files."""
