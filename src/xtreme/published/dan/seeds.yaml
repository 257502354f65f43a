source: "DAN paper, Table 7: means of 6 to 8 runs."
metrics: [rmse]
with_rain: [data.use_rain=true]
figures:
  ross:
    dan; data.use_rain=true: [4.29]
    dan; data.use_rain=false: [4.31]
  saratoga:
    dan; data.use_rain=true: [1.84]
    dan; data.use_rain=false: [1.91]
  upperpen:
    dan; data.use_rain=true: [1.18]
    dan; data.use_rain=false: [1.19]
  sfc:
    dan; data.use_rain=true: [15.55]
    dan; data.use_rain=false: [16.34]
