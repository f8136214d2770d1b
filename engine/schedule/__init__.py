"""What work is planned, what does it take off, and at what age should it?"""
