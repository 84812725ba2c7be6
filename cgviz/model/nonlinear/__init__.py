"""The machinery of a run on any function: direction rules, line searches, stopping, recording."""
