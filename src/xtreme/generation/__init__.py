"""The generation task: new windows that resemble a series, with a chosen or drawn peak."""
