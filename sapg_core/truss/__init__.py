"""Trusses: geometry, loads, stiffness, the robust compliance and its solvers."""
