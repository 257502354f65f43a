_target_: xtreme.generation.losses.NoiseAndGEVLoss
form: ${oc.select:model.form,text} # the sum of a window's squared errors; or `code`: their RMSE
gev_weight: 0.05 # the weight of the GEV term; 0 switches it off
