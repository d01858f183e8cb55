"""A study from files to files."""
