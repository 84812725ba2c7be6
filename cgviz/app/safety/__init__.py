"""Losing nothing: unsaved changes, autosaved drafts and unexpected errors."""
