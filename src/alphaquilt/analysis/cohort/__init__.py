"""Many clouds: their features, and whether those differ between conditions."""
