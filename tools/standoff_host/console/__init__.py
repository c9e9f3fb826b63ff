"""The live console: a feed from the board, and three ways to show it."""
