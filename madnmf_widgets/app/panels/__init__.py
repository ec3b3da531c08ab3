"""The parts of the page. Each reads the state, and changes it only through its methods."""
