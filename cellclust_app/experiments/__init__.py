"""The Experiments page, and the pictures that it shares with `cellclust experiment`."""
