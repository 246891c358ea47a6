"""From the model to events: the exact method, the Euler method, and the export to SBML."""
