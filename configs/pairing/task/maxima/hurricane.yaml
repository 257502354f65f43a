# @package _global_
data:
  history: ${by_recipe:8,16} # DeepExtrema's code reads 8 fixes, and its text 16
task:
  thresholds: [96, 113] # kt, where categories 3 and 4 begin
