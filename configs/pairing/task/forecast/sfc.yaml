# @package _global_
defaults: [/pairing/task/forecast/_santa_clara, _self_]

published:
  code:
    mseed: {hidden: 512, channels: 128, assembled: 400, quantile: 0.85, oversampled_share: 0.2, spacing: 4, repeats: 1}
    dan: {hidden: "${oc.select:'published.dan_hidden.rain_${data.use_rain}'}", stack: EDEDR}
    lspm: {hidden: 400, epochs: 30}
  text:
    mseed: {hidden: 320, channels: 384, assembled: 512, quantile: 0.85, oversampled_share: 0.2, spacing: 3, repeats: 4}
    dan: {hidden: 384, stack: EDED}
    lspm: {hidden: 400, epochs: 50}
  dan_hidden: {rain_True: 384, rain_False: 256}
