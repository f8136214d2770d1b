"""What availability does a stock of spares buy?"""
