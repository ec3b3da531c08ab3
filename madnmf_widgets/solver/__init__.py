"""Arrays in, arrays out. P holds specimens, A abundances and S end members, a row each."""
