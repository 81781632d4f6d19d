"""The one error that Cellclust raises on purpose, and the one warning."""


class InputError(ValueError):
    """An argument, setting or file that cannot be used. The message names the cause in plain words."""


class InputWarning(UserWarning):
    """An argument that can be used, but seems to be in the wrong unit."""


OUT_OF_MEMORY = "There is not enough memory for this. Use a smaller file or network, or free some memory."
"""What every front end says to a MemoryError."""
