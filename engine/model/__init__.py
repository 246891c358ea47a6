"""The physics, stated once: the parameters, the hazards, and how polymers grow and shrink."""

import engine.runtime.edits  # noqa: F401  (it notes the files as they are now)
