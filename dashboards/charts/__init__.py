"""Charts for the pages and the brief, all in Altair."""
