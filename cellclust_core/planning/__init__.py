"""Turn input files into a realistic scenario, and offer changes that resolve its warnings."""
