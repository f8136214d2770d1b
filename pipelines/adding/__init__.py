"""Taking a raw export into a project: what it is, how it reads, and what then changes on disk."""
