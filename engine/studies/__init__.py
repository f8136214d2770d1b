"""What do the design and planning studies say? One entry for each, under the name of its settings."""
