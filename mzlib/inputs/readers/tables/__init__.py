"""Tables of text and spreadsheets. Every cell is data, a heading, a label, an index or a remark."""
