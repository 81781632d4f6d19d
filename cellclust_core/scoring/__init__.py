"""How good a clustering is: tinf, its floor, and what users get."""
