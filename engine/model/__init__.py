"""The physics, stated once: the parameters, the hazards, and how polymers grow and shrink."""
