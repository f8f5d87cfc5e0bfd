"""The rules of the games. They have no I/O and no clock, and know nothing of drawing."""
