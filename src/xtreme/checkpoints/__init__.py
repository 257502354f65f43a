"""The stored format of a trained model, and loading it."""
