"""Where a run does its heavy work."""
