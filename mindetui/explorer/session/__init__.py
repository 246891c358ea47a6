"""What the explorer shows and does, without the screen."""
