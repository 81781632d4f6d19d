"""Measures of a clustering's quality: tinf, its lower bounds, and the users' SINR and data rates."""
