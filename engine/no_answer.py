"""What the engine raises when a fleet, or what is asked of it, has no answer."""


class NoAnswer(Exception):
    """The inputs are at fault, and not the engine. Each kind carries what is needed to say which."""
