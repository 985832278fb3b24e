"""Charts and diagrams as SVG, laid out here so that they need no other program."""
