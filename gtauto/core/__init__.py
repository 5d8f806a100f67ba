"""Physics: pure functions and frozen dataclasses; no files, clock or instruments."""
