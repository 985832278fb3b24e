"""Answers as files: a page, a picture, a workbook, a table or JSON."""
