"""What should be repaired where, or thrown away?"""
