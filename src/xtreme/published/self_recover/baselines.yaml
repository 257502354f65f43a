source: "dissertation, Table 4.1, from random splits."
metrics: [rmse, correlation]
figures:
  hurricane_forecasts:
    input_maximum: [28.05, 0.57]
    model_forecast: [17.12, 0.8]
    fcn: [16.62, 0.84]
    lstm: [16.11, 0.85]
    transformer: [15.31, 0.87]
    inception_time: [15.51, 0.86]
    deeppipe: [17.02, 0.81]
    evl: [15.61, 0.85]
    deepextrema: [15.86, 0.85]
    self_recover: [14.88, 0.9]
