"""A folder for each stage, with its plan and its jobs; and what hands them to Snakemake."""
