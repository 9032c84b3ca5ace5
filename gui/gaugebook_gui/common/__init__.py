"""What the features share: the data folder, drafts, documents and the frame of a tab."""
