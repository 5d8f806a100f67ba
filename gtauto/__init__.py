"""Measure a ground station's G/T."""
__version__ = "0.1.0"
