"""The HTML pages of a cloud and of a cohort."""
