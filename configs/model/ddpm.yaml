# @package _global_
defaults:
  - _denoiser
  - _self_
  - override /task: generation
  - override /loss: noise

model:
  _target_: xtreme.generation.models.ddpm.DDPM
