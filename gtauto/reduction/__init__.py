"""Readings in, result out; one module a method."""
