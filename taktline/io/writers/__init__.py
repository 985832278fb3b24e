"""Writers of tables, benchmark files and diagrams."""
