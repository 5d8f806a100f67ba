"""Example stations and readings."""
