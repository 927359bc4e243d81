"""What every kernel builds on: compilation options, random numbers, bit operations."""
