"""Tables as papers lay them out: each is read once into counts, and its figures tied to them."""
