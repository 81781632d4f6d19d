"""The one error that Cellclust raises on purpose."""


class InputError(ValueError):
    """An argument, setting or file that cannot be used. The message names the cause in plain words."""
