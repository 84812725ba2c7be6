"""The pane with the selected run's numbers, as a table or as formulas."""
