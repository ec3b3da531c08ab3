"""Laboratory files in; tables and saved analyses out."""
