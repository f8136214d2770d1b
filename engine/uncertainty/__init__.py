"""How far could the cost and availability be from their estimates, and which doubts matter most?"""
