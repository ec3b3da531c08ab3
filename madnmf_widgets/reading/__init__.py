"""From bytes to a data set.

files → text or workbook → grid → (long_form, or axis then blocks) → lines → conventions → merge
"""
