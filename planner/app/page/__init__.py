"""The files of the local page, which are joined into one document."""
