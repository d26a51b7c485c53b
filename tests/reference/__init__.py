"""The model in plain NumPy, written for reading. It shares nothing with the product."""
