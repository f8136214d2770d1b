"""What keeps a project current with nobody there: its servers, and the watch on its files."""
