"""One module for each kind of answer, each with the same four functions.

`page` gives the HTML, `picture` the SVG, `table` the CSV's one sheet and `sheets` the workbook's.
"""
