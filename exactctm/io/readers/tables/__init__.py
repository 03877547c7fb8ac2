"""Reading a table of any kind. The rule is that every number and unit is read, or named in a warning.

A *column* is always a table's column, and an *entry* is what one row holds in one column.

1. `delimited` or `workbook` (over `xlsx`) makes a `grid`: rows of entries whose meaning is not yet known.
2. `reading` makes a `table` of it. `layout` sorts the rows, and `columns` gives each column its field and
   unit, by `headers` and the user's `choices`. `selection` keeps one road, and `accounting` reports the rest.
3. `values` reads each entry, by the rules of `spelling`.

Each kind of table adds its vocabulary, and a module that uses the rows: `records` for cells and incidents,
`day` for a day, and `log` for an incident log. The last two read their dates and times by `moments`.
"""
