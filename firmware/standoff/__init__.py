"""Standoff: a collision-safety supervisor for ground robots. This package runs on the board."""
