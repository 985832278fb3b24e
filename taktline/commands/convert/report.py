"""The report of `convert`, which is only its JSON."""

from taktline.commands.convert.converting import Conversion
from taktline.io.loading import input_files
from taktline.views.reports.report import Report

REPORT = Report("convert", Conversion, lambda conversion: input_files(conversion.problem))
