"""A module for each way of laying a table out. To add one, list it in `find._sightings`."""
