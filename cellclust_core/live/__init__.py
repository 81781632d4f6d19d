"""Moving users, and when to cluster again."""
