"""What the commands' terminal views and reports share."""
