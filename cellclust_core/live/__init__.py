"""Simulation of moving users, and of policies that decide when to cluster again."""
