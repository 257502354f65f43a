source: "MSEED paper, Table 4."
metrics: [rmse, mape, rmse_short, mape_short]
with_rain: [mseed]
figures:
  ross:
    seed: [4.23, 0.11, 1.64, 0.07]
    mseed: [4.21, 0.07, 1.57, 0.07]
  saratoga:
    seed: [1.67, 0.09, 0.28, 0.06]
    mseed: [1.7, 0.1, 0.27, 0.05]
  upperpen:
    seed: [1.07, 0.1, 0.32, 0.05]
    mseed: [1.03, 0.06, 0.28, 0.01]
  sfc:
    seed: [14.44, 0.2, 6.26, 0.07]
    mseed: [14.81, 0.14, 2.99, 0.07]
