"""The lessons: their small panels, and the pages that the dashboard shows them on."""
