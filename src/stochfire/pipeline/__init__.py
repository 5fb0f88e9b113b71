"""What only Snakemake needs: the config, chunks, resources, publishing and verification."""
