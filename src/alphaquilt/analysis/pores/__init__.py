"""What fits among spheres in space, what passes through them, and the room that a probe has."""
