"""A finished barcode and its points, as everything after it reads them."""
