"""A field of many cells under one protocol, and how it responds."""
