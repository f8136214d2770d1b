"""What does reliability cost to build?"""
