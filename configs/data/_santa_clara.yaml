# What the papers' four streams share. Credit: Santa Clara Valley Water District; Li, Xu and Anastasiu.
_target_: xtreme.data.sources.santa_clara.load
training_start: "1988-01-01 14:30"
training_end: "2021-08-31 23:15"
validation_start: "2018-09-01" # where validation is chronological
test_start: "2021-09-01 00:30"
test_end: "2022-05-31 16:15" # where the last of the papers' 1,619 forecasts ends
months: [9, 10, 11, 12, 1, 2, 3, 4, 5]
transform: log1p

archive:
  name: seed_datasets.zip
  url: https://clp.engr.scu.edu/static/datasets/seed_datasets.zip
  sha256: null # none is published; a run compares the statistics with Table 1 of the MSEED paper
