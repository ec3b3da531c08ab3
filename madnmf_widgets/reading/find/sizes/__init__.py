"""Which cells are sizes: one cell (`codes`, `class_names`), then a line of them."""
