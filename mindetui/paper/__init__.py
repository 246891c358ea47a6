"""The figures and claims of Borowski & Cytrynbaum (2009), recomputed."""
