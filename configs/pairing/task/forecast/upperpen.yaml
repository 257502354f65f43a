# @package _global_
defaults: [/pairing/task/forecast/_santa_clara, _self_]

published:
  code:
    mseed: {hidden: 384, channels: 128, assembled: 400, quantile: 0.85, oversampled_share: 0.15, spacing: 4, repeats: 1}
    dan: {hidden: 384, stack: EDEDRR}
    lspm: {hidden: 400, epochs: 50}
  text:
    mseed: {hidden: 360, channels: 384, assembled: 384, quantile: 0.9, oversampled_share: 0.2, spacing: 2, repeats: 4}
    dan: {hidden: 384, stack: EDEDRR}
    lspm: {hidden: 400, epochs: 50}
