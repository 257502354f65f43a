source: "dissertation, Table 6.3. Its metrics have other bins, units and definitions than ours: compare only the order."
metrics: [js_maxima, kl_maxima, crps_maxima, predictive_score]
figures:
  ar1:
    no inflation: [0.0006, 0.0042, 0.0391, 0.607]
    unconditional: [0.0007, 0.0051, 0.0335, 0.6095]
    no GEV term: [0.0005, 0.0039, 0.0415, 0.6089]
    fide: [0.0004, 0.003, 0.031, 0.6081]
  stock:
    no inflation: [0.0898, 0.1559, 0.2172, 0.8942]
    unconditional: [0.1054, 0.1689, 0.2165, 0.8901]
    no GEV term: [0.0813, 0.1551, 0.2232, 0.8891]
    fide: [0.07, 0.1504, 0.2115, 0.8871]
  appliances:
    no inflation: [0.0822, 0.1054, 0.2152, 0.7264]
    unconditional: [0.0941, 0.1089, 0.2082, 0.7261]
    no GEV term: [0.0715, 0.1021, 0.2189, 0.7269]
    fide: [0.068, 0.095, 0.2085, 0.724]
  melbourne:
    no inflation: [0.0009, 0.0036, 0.0649, 0.6711]
    unconditional: [0.001, 0.0041, 0.0651, 0.6715]
    no GEV term: [0.0008, 0.0032, 0.0815, 0.6712]
    fide: [0.0007, 0.0029, 0.0517, 0.6694]
  ecg:
    no inflation: [0.0984, 0.1854, 0.2372, 0.9081]
    unconditional: [0.1102, 0.1901, 0.2382, 0.9059]
    no GEV term: [0.0922, 0.1823, 0.2456, 0.9062]
    fide: [0.093, 0.181, 0.2345, 0.904]
