"""What all readers and writers share: options, notes, limits and the words that name columns."""
