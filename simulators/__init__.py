"""A physical world with a known G/T, and instruments that speak their wire protocols."""
