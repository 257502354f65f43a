# Melbourne's daily minimum temperature. Credit: Bureau of Meteorology.
defaults: [_shared, _self_]

name: melbourne
_target_: xtreme.data.sources.melbourne.load
history: 7
horizon: 7
nonnegative: false
longest_fill: 1d
by_month: false # standardise each month of each year by its own mean and deviation, as FIDE's code does

file:
  name: daily-min-temperatures.csv
  url: https://raw.githubusercontent.com/jbrownlee/Datasets/d20fcb6402ae34e653d4513b00f39257bb37ed7f/daily-min-temperatures.csv
  sha256: 8b9de63ed6789492bf497625e7f9beb96a63d367b4b0a21754006f749fa5e5da
