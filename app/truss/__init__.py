"""The race on a truss: its model, picture and tools."""
