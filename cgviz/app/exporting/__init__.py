"""File > Export, and the export of steps and formulas."""
