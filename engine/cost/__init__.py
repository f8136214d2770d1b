"""What will the fleet cost over its life?"""
