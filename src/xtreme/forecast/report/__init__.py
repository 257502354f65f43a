"""A hindcast's verdict and pictures."""
