"""The two ways in which work ends early without being a bug."""


class InputError(Exception):
    """A fault in what the user gave. The message names the file, the cause and the remedy."""


class CancelledError(Exception):
    """Raised by a progress callable to stop the work that reports to it."""
