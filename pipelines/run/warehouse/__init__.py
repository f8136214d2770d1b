"""Building a warehouse beside the published one, and swapping it in."""
