"""What the user states: frozen and validated, with no solver and no files."""
