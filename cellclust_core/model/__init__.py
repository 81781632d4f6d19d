"""From positions to the signal matrix W."""
