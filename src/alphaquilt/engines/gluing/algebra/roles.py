"""What is known of a cell's part in the whole cloud's barcode, before its partner is."""

# Perhaps it has no partner; it surely starts a bar that ends; it surely ends one.
UNKNOWN, BIRTH, DEATH = range(3)
# In place of a cell. As a node of the dual graph, it is all that lies outside.
NONE = -1
