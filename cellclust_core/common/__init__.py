"""Basics that every layer uses: array types, argument checks, errors, size limits and the format of W."""
