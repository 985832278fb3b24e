"""Users' files: problems and balances in, other formats out."""
