"""From filtered cells to their pairs. Nothing here knows coordinates or files."""
