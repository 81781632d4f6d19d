"""Sweeps: methods compared over many random networks, as in the paper's experiments."""
