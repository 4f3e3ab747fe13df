"""The report that an assessor audits, as one HTML file or as a workbook.

`gathering` works out a `document.Report`, which knows neither format. It opens with `head`, `requirements` and
`answers`. `targets` and `contents` choose its analyses, and its last chapters come from `input_table` and `pictures`.
`page` and `workbook` then write it.
"""
