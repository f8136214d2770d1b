"""The answers in words, which pages, exports and the command line share."""
