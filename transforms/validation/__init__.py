"""From the rows as read to clean tables, or to every reason why not."""
