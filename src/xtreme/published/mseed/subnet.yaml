source: "MSEED paper, section VI-E."
metrics: [rmse, rmse_short]
with_rain: [mseed, no subnet]
figures:
  sfc:
    mseed: [14.81, 2.99]
    no subnet: [15.69, 7.39]
