"""Margins and constraints as integer arrays, their feasibility, and one member."""
