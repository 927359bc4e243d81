"""The general chain: it rewires edge ends, and serves every constraint."""
