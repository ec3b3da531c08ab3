"""Results out: every format that `save`, the dashboard and the command line write."""
