"""Runs a procedure: steps, tracking and safety. It knows no G/T formula and no SCPI."""
