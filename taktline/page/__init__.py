"""The local web page of `taktline open`: views over the functions of the commands."""
