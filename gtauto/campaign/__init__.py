"""When to measure, and doing so unattended."""
