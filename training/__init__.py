"""Makes the networks' weights from a folder of sharp pictures. See docs/training.md."""
