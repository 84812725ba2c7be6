"""The one painting path, for the screen and for every export."""
