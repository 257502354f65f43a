_target_: xtreme.generation.losses.EvidenceLoss
beta: 4.0 # the weight of the Kullback-Leibler term
deviation: 0.1 # the decoder's noise, in standard deviations of the scaled data
