source: "SEED paper, section VI-B."
metrics: [rmse]
with_rain: []
figures:
  upperpen:
    seed: [1.18]
    no KL: [2.7]
  saratoga:
    seed: [2.21]
    no KL: [2.53]
