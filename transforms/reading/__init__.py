"""One reader for every table: text first, then conversion by declared type."""
