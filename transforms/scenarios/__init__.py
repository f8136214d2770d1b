"""Scenarios that change the tables: the changes, their checks, and what the real past says of the changed fleet."""
