"""The loops of points around a hole, traced across the zones that it covers."""
