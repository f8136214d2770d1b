"""How many repair channels and spare equipments does each echelon need?"""
