# The Sauk near Sauk, Washington, fed by rain and snow, with one gauge upstream.
# Credit: NOAA's Northwest River Forecast Center; US Geological Survey.
defaults: [_shared, _self_]

name: sauk
_target_: xtreme.data.sources.nwrfc.load
validation_start: "2012-10-01"
test_start: "2016-10-01"
covariates: [white_chuck] # the upstream gauges to use; [] leaves them out
temperature: true # false leaves the air temperature out

folder: sauk # in the download cache
flow:
  name: flow_instantaneous_SAKW1.csv
  url: https://raw.githubusercontent.com/NOAA-NWRFC/nwsrfs-hydro-autocalibration/42fe0bdfb2372aaf54efddeaa1cb41ca6fdc5b14/runs/2zone/SAKW1/flow_instantaneous_SAKW1.csv
  sha256: 57a80a8c880bd7bf9943aca55cc61cfe28e6d7783527b9b12a75761d965b1edf
zone_areas: [799.186, 659.912] # km²
zones: # the weather of each elevation zone
  - name: forcing_por_SAKW1-1.csv
    url: https://raw.githubusercontent.com/NOAA-NWRFC/nwsrfs-hydro-autocalibration/42fe0bdfb2372aaf54efddeaa1cb41ca6fdc5b14/runs/2zone/SAKW1/forcing_por_SAKW1-1.csv
    sha256: daffb1f7325ae677055e2d0dc30ca82db2263b998ef98a5f3ccb3aed98c44df1
  - name: forcing_por_SAKW1-2.csv
    url: https://raw.githubusercontent.com/NOAA-NWRFC/nwsrfs-hydro-autocalibration/42fe0bdfb2372aaf54efddeaa1cb41ca6fdc5b14/runs/2zone/SAKW1/forcing_por_SAKW1-2.csv
    sha256: 6abcd4de6e4d5480dedad158d8be6f6d0e61c960aeee41e0beb380b28e1c68b3
upstream:
  white_chuck:
    name: flow_instantaneous_WCHW1.csv
    url: https://raw.githubusercontent.com/NOAA-NWRFC/nwsrfs-hydro-autocalibration/42fe0bdfb2372aaf54efddeaa1cb41ca6fdc5b14/runs/2zone/WCHW1/flow_instantaneous_WCHW1.csv
    sha256: 0a917729d2160a4f78ca74cef549f23fc7f41ba78603149b8f205513e0cb2f96
