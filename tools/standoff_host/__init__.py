"""The `standoff` command and all else that runs on a computer."""
