"""What a visitor has stated of a truss, and the edits to it."""
