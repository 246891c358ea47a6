"""What the explorer shows and does, with no screen."""
