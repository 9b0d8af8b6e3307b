format_version: 1
# Needed only where a table leaves it open:
# timezone: Europe/Berlin  # of times without an offset
# date_order: day-first    # or month-first, for 01/02/2018
# decimal: comma           # or point, for 1.234
# encoding: cp1250         # of text that is neither Unicode nor Windows-1252
