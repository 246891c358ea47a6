"""What a microscope sees: films of cells, and the rhythm in them."""
