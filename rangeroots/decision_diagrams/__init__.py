"""The states and layers of decision diagrams, which counting, optimising and `strength=` share."""
