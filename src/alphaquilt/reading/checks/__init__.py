"""What the rows themselves tell of the cloud that is meant."""
