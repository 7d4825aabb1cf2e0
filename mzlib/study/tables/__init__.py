"""Several cases → CSV files"""
