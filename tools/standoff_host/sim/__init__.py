"""A simulated robot in a 2-D world, wired to the shipped firmware."""
