"""One module and one template for each view: the values that it shows, and its actions."""
