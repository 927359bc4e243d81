"""Sequential importance sampling."""
