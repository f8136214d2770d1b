"""Files to hand on: a workbook of the results, and a brief to read."""
