"""The one gate for users' files."""
