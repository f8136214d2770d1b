"""Which spares should be held where?"""
