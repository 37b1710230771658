# Checks of the result by other people's programs.


rule verify_gudhi:
    """Compare the barcode with that of GUDHI's exact mode."""
    input:
        wiring.file("barcode"),
    output:
        wiring.file("gudhi"),
    log:
        wiring.log("verify_gudhi"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("verify_gudhi"),
        runtime=wiring.runtime("verify_gudhi"),
    params:
        job=wiring.job("verify_gudhi"),
    message:
        "{wildcards.sample}: comparing with GUDHI"
    shell:
        "{params.job:q}"


rule verify_phat:
    """Have PHAT recompute the barcodes of one zone and its intersections."""
    input:
        wiring.inputs("verify_phat"),
    output:
        wiring.file("phat"),
    log:
        wiring.log("verify_phat", per_zone=True),
    group:
        wiring.group("verify_phat")
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("verify_phat"),
        runtime=wiring.runtime("verify_phat"),
    params:
        job=wiring.job("verify_phat"),
    message:
        "{wildcards.sample}: comparing zone {wildcards.zone} with PHAT"
    shell:
        "{params.job:q}"
