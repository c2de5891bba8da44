"""The network that ends the restoration."""
