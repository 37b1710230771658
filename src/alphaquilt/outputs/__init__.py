"""What is made from a finished barcode: text, summaries and cycles."""
