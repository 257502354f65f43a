# Salmon Falls Creek, Nevada, which is arid and fed by snow.
# Credit: NOAA's Northwest River Forecast Center; US Geological Survey.
defaults: [_shared, _self_]

name: salmon_falls
_target_: xtreme.data.sources.nwrfc.load
validation_start: "2012-10-01"
test_start: "2016-10-01"
covariates: [] # it has no upstream gauge
temperature: true # false leaves the air temperature out

folder: salmon_falls # in the download cache
flow:
  name: flow_instantaneous_SFLN2.csv
  url: https://raw.githubusercontent.com/NOAA-NWRFC/nwsrfs-hydro-autocalibration/42fe0bdfb2372aaf54efddeaa1cb41ca6fdc5b14/runs/2zone/SFLN2/flow_instantaneous_SFLN2.csv
  sha256: f5e380606d3d5cf808c54338a2501087c0331283a94a5d84081ea8f3bc4aec00
zone_areas: [2945.305, 615.462] # km²
zones: # the weather of each elevation zone
  - name: forcing_por_SFLN2-1.csv
    url: https://raw.githubusercontent.com/NOAA-NWRFC/nwsrfs-hydro-autocalibration/42fe0bdfb2372aaf54efddeaa1cb41ca6fdc5b14/runs/2zone/SFLN2/forcing_por_SFLN2-1.csv
    sha256: ab5cd71c14f9b47c48d260f4267d7b0646bff611e98e43f11d45a74cc57a48e1
  - name: forcing_por_SFLN2-2.csv
    url: https://raw.githubusercontent.com/NOAA-NWRFC/nwsrfs-hydro-autocalibration/42fe0bdfb2372aaf54efddeaa1cb41ca6fdc5b14/runs/2zone/SFLN2/forcing_por_SFLN2-2.csv
    sha256: 118ed564b0a7f9eb6748e27414ddcd4ee934e5cfe0fa13e3e54ee78ca736df80
