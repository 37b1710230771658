"""What `alphaquilt inspect` says and draws."""
