"""What is said of many clouds together. It starts from the tables, which are written first."""
