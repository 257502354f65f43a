# @package _global_
# What MSEED, SEED, DAN and LSPM share.
defaults: [_forecast_network, _self_]

model:
  form: ${by_recipe:code,text} # the network of the authors' code, or of the paper's text
  anchor: ${by_recipe:none,path} # the output is the value itself (none), its change from the last reading (last), or steps from there (path)

task:
  calendar: ${by_recipe:even_months,exact}
