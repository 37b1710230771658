"""The words that the report and the terminal share."""
