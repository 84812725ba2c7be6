"""Panels: they draw a study at a playhead, and turn gestures into new scenes."""
