"""Code shared by all readers and writers: options, size limits and the words that name columns."""
