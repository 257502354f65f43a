# @package _global_
# The papers' protocol on their four streams, for every model and recipe.
data:
  longest_fill: 0
task:
  validation: random
  test: published

# The configs of the papers' models, losses and samplers look here first.
published:
  values: ${by_recipe:code,text} # each stream's settings: from the authors' option files, or from the papers
  score_before: 8.3333 # their 1,000 for 120 windows, in ft³/s
  resolution: ${published.resolutions.${published.values}}
  resolutions: {code: null, text: 1.0}
  mseed:
    hidden: ${published.${published.values}.mseed.hidden}
    channels: ${published.${published.values}.mseed.channels}
    assembled: ${published.${published.values}.mseed.assembled}
    quantile: ${published.${published.values}.mseed.quantile}
    oversampled_share: ${published.${published.values}.mseed.oversampled_share}
    spacing: ${published.${published.values}.mseed.spacing}
    repeats: ${published.${published.values}.mseed.repeats}
  dan:
    hidden: ${published.${published.values}.dan.hidden}
    stack: ${published.${published.values}.dan.stack}
  lspm:
    hidden: ${published.${published.values}.lspm.hidden}
    epochs: ${published.${published.values}.lspm.epochs}
