source: "SEED paper, section VI-C."
metrics: [rmse]
with_rain: []
figures:
  upperpen:
    5 levels: [1.18]
    3 levels: [1.38]
  saratoga:
    5 levels: [2.21]
    3 levels: [2.38]
