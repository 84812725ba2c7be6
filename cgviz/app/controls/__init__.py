"""Controls that are bound to a part of the scene."""
