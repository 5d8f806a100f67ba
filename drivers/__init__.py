"""Instrument drivers: small Protocols, and one module an instrument family."""
