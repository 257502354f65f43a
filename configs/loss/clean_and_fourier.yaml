_target_: xtreme.generation.losses.CleanAndFourierLoss
fourier_weight: 0.2 # the weight of the error of the Fourier coefficients
