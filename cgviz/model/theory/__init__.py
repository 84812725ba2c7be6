"""What the pictures set beside a run: level sets, conjugacy, bounds and spectra."""
