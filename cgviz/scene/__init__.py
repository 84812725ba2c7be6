"""Everything that the user chose, as one immutable value, and the runs that follow from it."""
