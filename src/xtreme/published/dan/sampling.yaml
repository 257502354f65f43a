source: "DAN paper, Table 3, which gives one figure for 0.2 to 0.4 and one for 0.6 to 0.8."
metrics: [rmse_far]
with_rain: [dan]
figures:
  ross:
    dan; sampler.probability=0.2: [23.5]
    dan; sampler.probability=0.4: [23.5]
    dan; sampler.probability=0.6: [25]
    dan; sampler.probability=0.8: [25]
    dan; sampler.probability=1: [28.7]
  sfc:
    dan; sampler.probability=0.2: [118.1]
    dan; sampler.probability=0.4: [118.1]
    dan; sampler.probability=0.6: [122]
    dan; sampler.probability=0.8: [122]
    dan; sampler.probability=1: [129]
