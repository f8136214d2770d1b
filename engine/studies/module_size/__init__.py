"""Should new equipment be built for repair, or from modules that are thrown away?"""
