"""What all the networks share: their layers, their file, and how they are fitted."""
