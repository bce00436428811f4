"""Where a table disagrees with a graph."""
