"""The error and the warning with which Cellclust reports bad input."""


class InputError(ValueError):
    """An argument, setting or file that cannot be used. The message names the cause in plain words."""


class InputWarning(UserWarning):
    """A warning about an argument that can be used, but seems to be in the wrong unit."""


OUT_OF_MEMORY = "There is not enough memory for this. Use a smaller file or network, or free some memory."
"""The message that every front end shows for a MemoryError."""
