"""What people write or download: stations, procedures and tables."""
