"""The parts of the Live network page."""
