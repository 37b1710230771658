"""What both methods share: the partition, the store of records, and the gathering of bars."""
