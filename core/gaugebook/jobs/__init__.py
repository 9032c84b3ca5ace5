"""What was entered, with the registers and settings, gives the result, doubts and ticket."""
