"""Everything → report.html"""
