"""Lays the panels out off screen and writes them to files."""
