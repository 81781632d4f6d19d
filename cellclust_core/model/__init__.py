"""Networks, and the radio models that turn their positions into the signal matrix W."""
