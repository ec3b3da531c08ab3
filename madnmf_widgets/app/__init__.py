"""The dashboard: one state, small panels that observe it, and workers that refit."""
