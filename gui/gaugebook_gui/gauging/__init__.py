"""The Tank car and Asphalt tabs, with the registers of cars and products."""
