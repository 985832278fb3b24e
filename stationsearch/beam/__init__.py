"""Branch, bound and remember over whole stations, a level at a time, in a beam that widens."""
