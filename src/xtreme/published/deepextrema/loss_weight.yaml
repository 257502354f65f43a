source: "dissertation, Table 3.2, from a random split, with data.history=16 in hurricane by its text, and with 55 homes in ausgrid."
metrics: [rmse]
figures:
  hurricane:
    deepextrema; loss.gev_weight=0.0: [13.28]
    deepextrema; loss.gev_weight=0.5: [13.03]
    deepextrema; loss.gev_weight=0.9: [12.81]
  ausgrid:
    deepextrema; loss.gev_weight=0.0: [0.68]
    deepextrema; loss.gev_weight=0.5: [0.63]
    deepextrema; loss.gev_weight=0.9: [0.64]
  weather:
    deepextrema; loss.gev_weight=0.0: [2.52]
    deepextrema; loss.gev_weight=0.5: [2.41]
    deepextrema; loss.gev_weight=0.9: [2.27]
