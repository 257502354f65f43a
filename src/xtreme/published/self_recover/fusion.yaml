source: "dissertation, Table 4.4, from random splits."
metrics: [rmse]
figures:
  hurricane_forecasts:
    self_recover; model.fusion=concatenate: [14.95]
    self_recover; model.fusion=residual: [14.88]
