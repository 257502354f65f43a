# The stage of the Eden at Sheepmount, Carlisle, with five gauges upstream.
# Credit: Environment Agency; by way of Leedal and dynatop.
defaults: [_shared, _self_]

name: eden
_target_: xtreme.data.sources.eden.load
validation_start: "2007-10-01"
test_start: "2008-10-01"
stage: ${if_forecasting:true,false}
covariates: [great_corby, linstock, greenholme, harraby_green, cummersdale] # the upstream gauges to use; [] leaves them out

stages:
  name: Corresponding_obs.mat
  url: https://raw.githubusercontent.com/waternumbers/dynatop_training/acb12663c719543af056c08e3a99f9b35c456de4/_create_data/Corresponding_obs.mat
  sha256: 26f4a6de074f4be99d72b8408271f0cf3a2f9435c6fc942861af28fe3b9b52ad
times:
  name: EFP_Ds.mat
  url: https://raw.githubusercontent.com/waternumbers/dynatop_training/acb12663c719543af056c08e3a99f9b35c456de4/_create_data/EFP_Ds.mat
  sha256: 354396e325bdae7efb14854524c773cbcaa80815791783e0944b9a137898b98d
