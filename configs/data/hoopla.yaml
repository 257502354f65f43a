# A snow-fed river in Québec, with ECMWF's precipitation forecasts for 2015 and 2016: data.rain_forecast=archive.
# Credit: Thiboult, Seiller and Anctil, Université Laval; Québec's environment ministry; ECMWF's TIGGE archive.
defaults: [_shared, _self_]

name: hoopla
_target_: xtreme.data.sources.hoopla.load
validation_start: "2015-01-01"
test_start: "2016-01-01"
issue_delay: 9h # from the start of a weather model's run until its forecast can be had
temperature: false # true adds the air temperature, whose forecasts are data.temperature_forecast=archive
chosen_forecast: ${.rain_forecast} # the archive is read only when these name it
chosen_temperature_forecast: ${.temperature_forecast}

readings:
  name: Hydromet_obs_DemoCatchment.mat
  url: https://raw.githubusercontent.com/AntoineThiboult/HOOPLA/332160e4815985f87aeb7cadffd021bf3043cdba/Data/3h/Hydromet_obs/Hydromet_obs_DemoCatchment.mat
  sha256: b6b78aea51948733b73d93860eabd22b126450458d0d85f0cc222c9bbab9eb91
archive:
  name: Met_fcast_DemoCatchment.mat
  url: https://raw.githubusercontent.com/AntoineThiboult/HOOPLA/332160e4815985f87aeb7cadffd021bf3043cdba/Data/3h/Det_met_fcast/Met_fcast_DemoCatchment.mat
  sha256: 5998a223420107a4098971e9815259d96133677d615d97acb88be1fec719dae1
