"""The time of each reading, and the regular grid."""
