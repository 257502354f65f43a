# The Sauk above the White Chuck River, Washington, fed by rain and snow.
# Credit: NOAA's Northwest River Forecast Center; US Geological Survey.
defaults: [_shared, _self_]

name: upper_sauk
_target_: xtreme.data.sources.nwrfc.load
validation_start: "2012-10-01"
test_start: "2016-10-01"
covariates: [] # it has no upstream gauge
temperature: true # false leaves the air temperature out

folder: upper_sauk # in the download cache
flow:
  name: flow_instantaneous_WCHW1.csv
  url: https://raw.githubusercontent.com/NOAA-NWRFC/nwsrfs-hydro-autocalibration/42fe0bdfb2372aaf54efddeaa1cb41ca6fdc5b14/runs/2zone/WCHW1/flow_instantaneous_WCHW1.csv
  sha256: 0a917729d2160a4f78ca74cef549f23fc7f41ba78603149b8f205513e0cb2f96
zone_areas: [190.438, 205.0] # km²
zones: # the weather of each elevation zone
  - name: forcing_por_WCHW1-1.csv
    url: https://raw.githubusercontent.com/NOAA-NWRFC/nwsrfs-hydro-autocalibration/42fe0bdfb2372aaf54efddeaa1cb41ca6fdc5b14/runs/2zone/WCHW1/forcing_por_WCHW1-1.csv
    sha256: a24a64248ad51837dc45c285a48728f90606f4301d6a04d6549cc0fe0bf4c7d6
  - name: forcing_por_WCHW1-2.csv
    url: https://raw.githubusercontent.com/NOAA-NWRFC/nwsrfs-hydro-autocalibration/42fe0bdfb2372aaf54efddeaa1cb41ca6fdc5b14/runs/2zone/WCHW1/forcing_por_WCHW1-2.csv
    sha256: a591ed39586ebb0f12246cf9835dbce96fe9d6b2e269f5b7feaab738993fe77e
