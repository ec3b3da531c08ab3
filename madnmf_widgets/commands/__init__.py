"""What the `madnmf` command does, in modules that load only when their command runs."""
