# How a user's files are read. null leaves it to the reader, which stops where a file is truly ambiguous.
read:
  time: null # the time column, or several: [date,clock], [year,month,day]
  date_order: null # day_first, month_first or year_first
  zone: null # of times that give none, and of daily values written in UTC: Europe/Berlin, UTC+1
  decimal: null # point or comma
  missing: [] # further codes for a missing value
  keep: [] # numbers that look like such codes but are readings
  trace: [] # codes for a trace of rain, which counts as 0
  repeated: null # two values for one time: first, last, mean or sum
  rain: null # totals: an absent row is missing; tips: an absent row is dry; cumulative: a running total
  encoding: null # cp1251, shift_jis, ...
  sheet: null # of a workbook: a name, or a number from 1
  member: null # the file to read in a zip archive
