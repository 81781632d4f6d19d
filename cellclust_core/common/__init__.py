"""What every layer uses: array types, checks of arguments, the error, limits, and the form of W."""
