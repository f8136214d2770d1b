"""One run: its lock, its steps and the warehouse that it publishes."""
