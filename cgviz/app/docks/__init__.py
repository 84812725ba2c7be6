"""The docks beside the figure."""
