"""A source's own SQL."""
