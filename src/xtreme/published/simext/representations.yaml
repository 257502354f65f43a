source: "dissertation, Table 5.1, from random splits."
metrics: [rmse, correlation, f1_113, f1_p90]
figures:
  hurricane:
    cost: [15.12, 0.87, 0.84, null]
    ts2vec: [15.03, 0.88, 0.86, null]
    tnc: [15.06, 0.89, 0.85, null]
    timeclr: [15.22, 0.85, 0.83, null]
    simext TWD: [14.86, 0.9, 0.88, null]
    simext CMD: [14.82, 0.89, 0.9, null]
  electricity:
    cost: [0.98, 0.79, null, 0.82]
    ts2vec: [0.95, 0.78, null, 0.8]
    tnc: [0.94, 0.78, null, 0.82]
    timeclr: [1.04, 0.76, null, 0.81]
    simext TWD: [0.88, 0.81, null, 0.85]
    simext CMD: [0.9, 0.8, null, 0.84]
