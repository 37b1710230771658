"""Maps, diagrams and curves, as scenes."""
