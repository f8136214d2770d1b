"""What is worth doing, what a budget buys, and what can be asked."""
