"""What is derived from a finished barcode."""
