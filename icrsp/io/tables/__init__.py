"""From a CSV file or a workbook to columns with roles.

`delimited`, `workbook` and `frames` give a `sheet.Sheet` of cells, `detect` tells what kind of
table that is, and `table.Table` finds its columns by the spellings in `headers`.
"""
