"""The report of a glued cloud: in space, with weights or in a box."""
