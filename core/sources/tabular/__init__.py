"""Table formats -> `Grid`."""
