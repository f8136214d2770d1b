"""How often do the items fail?"""
