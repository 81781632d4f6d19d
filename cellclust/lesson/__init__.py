"""The lesson's formulas and its small, draggable pictures."""
