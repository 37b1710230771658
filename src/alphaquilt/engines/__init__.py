"""The two methods that lead from points to a barcode, and what they share."""
