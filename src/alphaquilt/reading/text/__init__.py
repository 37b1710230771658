"""Delimited text.

    blocks (whole lines)  ->  tidy (one row a line)  ->  parser (doubles)
        \\->  dialect (separator, header and first data row, from the top of the file)

Tidying empties lines and never removes one, so a row's line number can always be recovered.
"""
