_target_: xtreme.generation.losses.NoiseLoss
form: ${oc.select:model.form,text} # the sum of a window's squared errors; or `code`: their RMSE
