"""Reading a table of cells or incidents. The rule is that each column and each row is read, or reported.

A table passes through these steps, which `records.table_records` takes in turn from the second on.

1. `delimited` or `workbook` (over `xlsx`) makes a `grid`: rows of entries whose meaning is not yet known.
2. `layout` finds the header's row, and later tells remarks from the rows of cells.
3. `columns` gives each column its field and unit. `headers` reads one header by the `vocabulary` and the
   `units`, and `choices` holds what the user has said. `gmns` adds what that format implies.
4. `accounting` judges what is left unread, by its `resemblance` to a field. `refusal` words the outcome.
5. `values` reads each entry, by the rules of `spelling`, and `demand` works separate demands into ramps.

To add a header, add it to `vocabulary` and to the table in docs/tables.md.
"""
