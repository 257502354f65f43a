# @package _global_
published:
  kruskal_wallis:
    threshold: ${published.sampling.${published.values}.threshold}
    probability: ${published.sampling.${published.values}.probability}
  sampling:
    code: {threshold: 120, probability: 0.19}
    text: {threshold: 80, probability: 0.18}
