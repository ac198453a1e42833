"""Setting up, on the home page: which files the office's area needs, and which are there."""
