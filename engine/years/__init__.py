"""What does each year of the fleet's life hold and cost, and how much of that is still to pay?"""
