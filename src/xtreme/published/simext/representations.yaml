source: "dissertation, Table 5.1, from random splits. Its RMSEs on electricity are not in kW, and are left out."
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
    cost: [null, 0.79, null, 0.82]
    ts2vec: [null, 0.78, null, 0.8]
    tnc: [null, 0.78, null, 0.82]
    timeclr: [null, 0.76, null, 0.81]
    simext TWD: [null, 0.81, null, 0.85]
    simext CMD: [null, 0.8, null, 0.84]
