"""The names of the files in a run's folder."""

JOURNAL = "journal.jsonl"
RESULT = "result.json"
REPORT = "report.html"
PDF = "report.pdf"
INPUTS = "inputs"
