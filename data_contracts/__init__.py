"""One declaration for each input table, result table and setting. Checks, DDL, templates and docs derive from them."""
