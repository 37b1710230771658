"""The second method: reduce each zone as far as its border allows, glue, and reduce again."""
