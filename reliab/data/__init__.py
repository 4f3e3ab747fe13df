"""Tables of data, from CSV files and spreadsheets, applied to a model before it is checked.

`tables.apply_tables` is the way in. A file passes through three stages:

1. `sheets`, `workbooks` and `frames` read it into `grids` of cells, and find the header, which `columns` interprets.
2. `rows` gives the cells of each row by column. `cells` and `units` say what their text means.
3. `values`, `links` and `layers` each apply one kind of table, through `editing`. They leave the law of an event to
   `events`, and the value of a parameter to `parameters`, which asks `roles` what the parameter stands for.

People write tables in many ways. Where a cell could be read in two, it is refused or gets a warning.
"""
