"""Questions that take many plans to answer."""
