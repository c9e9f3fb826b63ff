"""Readers of robots' logs, and the writer of Standoff's own recordings."""
