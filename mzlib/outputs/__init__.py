"""Result files, figures, the report and the paper's claims."""
