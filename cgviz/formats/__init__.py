"""Text and files: typed numbers, matrices, scenes and step tables."""
