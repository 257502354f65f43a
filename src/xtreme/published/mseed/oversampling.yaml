source: "MSEED paper, Table 3."
metrics: [rmse, mape, rmse_short, mape_short]
with_rain: [mseed]
figures:
  ross:
    mseed; sampler.oversampled_share=0: [4.44, 0.22, 2.33, 0.15]
    mseed; sampler.oversampled_share=0.1: [4.32, 0.18, 1.63, 0.07]
    mseed; sampler.oversampled_share=0.2: [4.21, 0.07, 1.59, 0.07]
    mseed; sampler.oversampled_share=0.3: [4.28, 0.15, 1.73, 0.16]
