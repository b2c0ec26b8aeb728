"""The one-page report on a regression in a reader's own data.

`page` runs the report's cells of the chapter your-data, which call these in turn:

loading          makes a Study, from `reading`, `fitting`, `categories` and `terms`
standard_errors  compares the estimates of variance
findings         puts the results in words
influence        lists and plots the rows and clusters that matter

`names` and `lettering` show a reader's own text, on the page and in figures. `options`,
`messages` and `progress` are what the command takes and tells.
"""
