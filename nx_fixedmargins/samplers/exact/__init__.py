"""Exact counts, independent draws and enumeration."""
