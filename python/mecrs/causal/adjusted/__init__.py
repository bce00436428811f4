"""Adjusted estimates: the graphs choose what to adjust for, and all the rows give the size."""
