"""Tours: lists of scenes with captions. The app plays them live, and an offline file from stored results."""
