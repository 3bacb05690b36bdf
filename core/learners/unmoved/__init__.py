"""What a few examples say about the items that the user did not move. Arrays only; nothing is trained."""
