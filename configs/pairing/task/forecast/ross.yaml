# @package _global_
defaults: [/pairing/task/forecast/_santa_clara, _self_]

published:
  code:
    mseed: {hidden: 512, channels: 128, assembled: 400, quantile: 0.85, oversampled_share: 0.2, spacing: 4, repeats: 1}
    dan: {hidden: 384, stack: EDEDRR}
    lspm: {hidden: 256, epochs: 50}
  text:
    mseed: {hidden: 384, channels: 256, assembled: 512, quantile: 0.85, oversampled_share: 0.2, spacing: 1, repeats: 2}
    dan: {hidden: 512, stack: EDEDRR}
    lspm: {hidden: 256, epochs: 50}
