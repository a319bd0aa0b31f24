"""The report's content, as blocks that the HTML page and the PDF both set."""
