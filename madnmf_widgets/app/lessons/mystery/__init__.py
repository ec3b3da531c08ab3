"""The mystery core: `cores` makes one from a number, `marking` scores an answer, `panel` asks."""
