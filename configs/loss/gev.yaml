_target_: xtreme.maxima.losses.GEVLoss
form: ${oc.select:model.form,text} # mean squares, as in DeepExtrema's text; or `code`: their roots
gev_weight: ${oc.select:published.gev_weight.${.form},0.9} # the weight of the GEV terms; the point estimate's error gets the rest
likelihood_weight: 0.9 # the likelihood's share of those; the gap between the two shapes gets the rest
