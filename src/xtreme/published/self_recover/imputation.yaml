source: "dissertation, Table 4.3, from random splits."
metrics: [imputation_rmse, imputation_correlation]
figures:
  hurricane_forecasts:
    gaussian: [5.21, 0.7]
    self-supervised: [4.51, 0.78]
