"""What is stored, and every released version of it."""
