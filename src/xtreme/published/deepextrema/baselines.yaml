source: "dissertation, Table 3.1, from a random split, with data.history=16 in hurricane by its text, and with 55 homes in ausgrid."
metrics: [rmse, correlation]
figures:
  hurricane:
    input_maximum: [28.6, 0.6]
    fcn: [14.14, 0.87]
    lstm: [13.31, 0.88]
    transformer: [13.89, 0.88]
    deeppipe: [13.67, 0.87]
    evl: [15.72, 0.83]
    deepextrema: [12.81, 0.9]
  ausgrid:
    input_maximum: [0.84, 0.65]
    fcn: [0.69, 0.65]
    lstm: [0.65, 0.64]
    transformer: [0.68, 0.62]
    deeppipe: [0.71, 0.59]
    evl: [0.75, 0.54]
    deepextrema: [0.63, 0.67]
  weather:
    input_maximum: [4.16, 0.96]
    fcn: [2.5, 0.97]
    lstm: [2.53, 0.97]
    transformer: [2.43, 0.98]
    deeppipe: [2.59, 0.94]
    evl: [2.71, 0.9]
    deepextrema: [2.27, 0.97]
