"""A face in a camera's picture, as three numbers."""
