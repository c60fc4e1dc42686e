"""Activities, their joint distribution, and the limits on them."""
