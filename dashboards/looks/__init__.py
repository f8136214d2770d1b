"""How figures, columns and cells are written."""
