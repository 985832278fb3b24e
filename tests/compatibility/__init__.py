"""Programs and files that were made with the first release, commit fa2402a, still work.

`inputs/` was written for that release, and `record.py` had it write all of `made/`. Nothing in
those folders is ever edited or recorded again. These tests use only public names and nothing else
of `tests/`, so they pass in a checkout of that release too, once this folder is copied there.
"""
