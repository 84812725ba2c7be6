"""Comparing someone's own iterates with a method's, and naming the mistake."""
