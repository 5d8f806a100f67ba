"""Physics: pure functions and frozen dataclasses; no files, clock or instruments.

The one exception is the ephemeris, which reads the UT1 table of an installed package.
"""
