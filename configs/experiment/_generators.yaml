# @package _global_
defaults: [_five_seeds, _self_]

experiment:
  sweep:
    data: ar1,stock,appliances,melbourne,ecg

  variants:
    beta_vae: model=beta_vae
    conditional_beta_vae: model=conditional_beta_vae
    time_vae: model=time_vae
    time_gan: model=time_gan
    conditional_gan: model=conditional_gan
    real_nvp: model=real_nvp
    fourier_flow: model=fourier_flow
    ddpm: model=ddpm
    diffusion_ts: model=diffusion_ts
    fide: model=fide model.peak_hints=false # in either recipe, since no other generator has them
