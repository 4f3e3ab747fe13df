"""Tables of data, from CSV files and spreadsheets, applied to a model before it is checked."""
