# @package _global_
# A constant learning rate.
scheduler: null
