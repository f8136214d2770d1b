"""From the shapes that exports come in to one record a row."""
