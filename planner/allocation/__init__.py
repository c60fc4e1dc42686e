"""Capital by line and asset."""
