// Draws one piece of text, to learn whether any font has its glyphs.
#set text(font: "IBM Plex Sans")
#sys.inputs.text
