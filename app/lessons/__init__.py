"""Lessons with problems of their own: the theory, and the steps in two unknowns."""
