"""What graph files and tables share: bytes, text, rows of cells, numbers and workbooks."""
