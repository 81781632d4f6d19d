"""The steps of the How it works page, one module each."""
