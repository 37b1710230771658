"""The stages of the paper, as functions from records to records."""
