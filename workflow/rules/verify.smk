# Checks of the result by other people's programs.


rule verify_gudhi:
    """Compare the barcode with that of GUDHI's exact mode."""
    input:
        sample_file("barcode.h5"),
    output:
        sample_file("verify/gudhi.txt"),
    log:
        sample_file("logs/verify_gudhi.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("verify_gudhi"),
        runtime=runtime("verify_gudhi"),
    params:
        script=script("verify_gudhi.py"),
    message:
        "{wildcards.sample}: comparing with GUDHI"
    shell:
        "{params.script:q} {log:q}"


rule verify_phat:
    """Have PHAT recompute the barcodes of a zone and its intersections."""
    input:
        zone_file("complex.h5"),
        zone_file("first_page.h5"),
    output:
        sample_file("verify/phat/{zone}.txt"),
    log:
        sample_file("logs/verify_phat/{zone}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    threads: words.batch_threads
    resources:
        mem_mb=mem_mb("verify_phat"),
        runtime=runtime("verify_phat"),
    params:
        script=script("verify_phat.py"),
    message:
        "{wildcards.sample}: comparing zone {wildcards.zone} with PHAT"
    shell:
        "{params.script:q} {log:q}"
