"""Writing a run to a folder, and reading it back."""
