# @package _global_
data:
  horizon: 30
  by_month: ${by_recipe:true,false}
