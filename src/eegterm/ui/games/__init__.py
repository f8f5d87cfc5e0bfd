"""The pictures of the games: a state in, lines out."""
