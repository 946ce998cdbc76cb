"""Structures, sources and their checks: all that a solver's arguments describe."""
