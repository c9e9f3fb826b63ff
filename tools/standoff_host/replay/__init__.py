"""Feeds recordings through the shipped firmware, and holds each verdict against the reference."""
