"""The explorer's screen. It draws frames and sends controls, and simulates nothing."""
