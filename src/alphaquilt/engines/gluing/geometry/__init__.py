"""From weighted points to an alpha complex. Nothing here knows homology or files."""
