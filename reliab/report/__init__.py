"""The report that an assessor audits, as one HTML file or as a workbook.

`gathering` works out a `document.Report`, which knows neither format. Its opening tables come from `requirements` and
`answers`, its analyses are chosen by `contents`, and its last chapters come from `input_table` and `pictures`. `page`
and `workbook` then write it.
"""
